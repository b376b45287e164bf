import type { Chart, Flowstate } from '../../flowchart/chart';
import type { Binding } from '../../storage/binding';
import { classRoute } from '../subjects';

export interface ChartState {
  readonly binding: Binding;
  readonly chart: Chart;
  readonly state: Flowstate;
}

/** Every state and every parent state in the charts of these classes. */
export function chartStatesOf(bindings: readonly Binding[]): ChartState[] {
  return bindings.flatMap((binding) =>
    binding.model.charts.flatMap((chart) =>
      [...chart.states, ...chart.parents].map((state) => ({ binding, chart, state })),
    ),
  );
}

/** It names the state and the action too, so that in a rolling deploy an older worker leaves a new timer alone. */
export function routeOf(
  { binding, chart, state }: { binding: Binding; chart: Pick<Chart, 'name'>; state: Pick<Flowstate, 'name'> },
  action?: string,
): string {
  return JSON.stringify([classRoute(binding), chart.name, String(state.name), action]);
}
