import type { Chart, Flowstate, Rule } from '../flowchart/chart';
import { crossingOf } from '../flowchart/crossing';
import type { CompiledHook } from '../flowchart/definition-reader';
import type { State } from '../flowchart/names';

/** In the order that they run: the chart's, the entered states', the transition's. */
export function afterCommitHooks({
  chart,
  from,
  to,
  rule,
}: {
  chart: Chart;
  from: State | null;
  to: Flowstate;
  rule?: Rule;
}): CompiledHook[] {
  return [
    ...chart.afterCommit,
    ...crossingOf(chart.stateByValue.get(from), to).afterCommit,
    ...(rule?.afterCommit ?? []),
  ];
}

/** What becomes of an error that nobody awaits, unless the `onError` option says otherwise. */
export function warnOf(error: unknown): void {
  const { message = String(error), stack } = (error ?? {}) as Partial<Error>;
  process.emitWarning(message, { type: 'FlowchartWarning', detail: stack });
}
