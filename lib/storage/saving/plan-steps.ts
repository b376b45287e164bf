import { InvalidState, InvalidTransition } from '../../errors';
import { actionsFrom, type Chart, type Flowstate, stateNames, stateOfValue } from '../../flowchart/chart';
import { Move } from '../../flowchart/move';
import type { State } from '../../flowchart/names';
import { plainMove } from '../../mixin/plain-move';
import type { Handover } from '../../workchart/task-editor';
import { isMove, type Step } from '../changes/change';

/** An operator's repair of one chart's state. */
export interface Forced {
  readonly chart: Chart;
  readonly by: unknown;
  readonly note: string | undefined;
}

export function declaredState(chart: Chart, value: unknown): Flowstate {
  const state = chart.stateByValue.get(value);
  if (state) return state;
  throw new InvalidState(
    chart.className,
    value,
    stateNames(chart),
    `${chart.stateColumn} was set to`,
    'Use one of those.',
  );
}

function checkStart(chart: Chart, state: Flowstate): void {
  const { startsIn, className, init } = chart;
  if (!startsIn || startsIn.includes(state)) return;
  const message =
    `A new ${className} cannot be saved in state "${state.name}". ` +
    `Start it in ${startsIn.map(({ name }) => `"${name}"`).join(' or ')}, and fire actions from there.`;
  throw new InvalidTransition(className, null, state.name, actionsFrom(chart, init), message);
}

/**
 * The unbroken chain from the stored states to the new ones: the unsaved events, and a move with no action
 * wherever the column was set by hand. `starts` is null for a new row, and `ends` holds each column's value.
 */
export function planSteps(
  charts: readonly Chart[],
  starts: readonly State[] | null,
  events: readonly (Move | Handover)[],
  ends: readonly unknown[],
  forced?: Forced,
): Step[] {
  const steps: Step[] = [];
  const cursors: (State | null)[] = starts ? [...starts] : charts.map(() => null);
  const reach = (chart: Chart, value: unknown, force?: Forced): void => {
    const from = cursors[chart.index] as State | null;
    if (from === stateOfValue(chart, value) && !force) return;
    const to = declaredState(chart, value);
    // A new instance may begin in the chart's own first state, if actions take it on from there.
    const isOnItsWay =
      from === null &&
      to === chart.init &&
      events.some((event) => event instanceof Move && Move.chartOf(event) === chart);
    if (!starts && !force && !isOnItsWay) checkStart(chart, to);
    if (chart.strict && from !== null && !force) {
      throw new InvalidTransition(
        chart.className,
        null,
        from,
        actionsFrom(chart, chart.stateByValue.get(from)),
      );
    }
    steps.push({ chart, action: null, from, to, by: force?.by, note: force?.note });
    cursors[chart.index] = to.name;
  };
  const expectations = events.map((event) => {
    if (event instanceof Move) return { chart: Move.chartOf(event), state: event.from };
    const chart = charts.find(({ name }) => name === event.delegate.chart);
    return chart && event.state !== undefined ? { chart, state: event.state } : undefined;
  });

  for (const chart of starts ? [] : charts) {
    reach(chart, expectations.find((expected) => expected?.chart === chart)?.state ?? ends[chart.index]);
  }
  events.forEach((event, position) => {
    const expected = expectations[position];
    if (expected) reach(expected.chart, expected.state);
    const step = event instanceof Move ? plainMove(event) : event;
    steps.push(step);
    if (isMove(step)) cursors[step.chart.index] = step.to.name;
  });
  for (const chart of charts) reach(chart, ends[chart.index], forced?.chart === chart ? forced : undefined);
  return steps;
}
