import { InvalidArgument } from '../errors';
import type { Action, Chart, Flowstate } from '../flowchart/chart';
import type { ActionOf, AnyClass, Charted, ChartNameOf, ChartStateOf } from '../flowchart/names';
import { modelOf } from '../mixin/model';
import { knownState } from './known-state';

export interface PathOptions<S, C> {
  /** Default: the starting state. */
  readonly from?: S;
  readonly chart?: C;
  /** The most paths that it gives. Default: 100. */
  readonly limit?: number;
}

/** A transition with no condition always wins, so those after it lead nowhere. */
function targetsOf(action: Action, from: Flowstate): Flowstate[] {
  const rules = action.rulesFrom.get(from) ?? [];
  const last = rules.findIndex(({ conditions }) => conditions.length === 0);
  return (last < 0 ? rules : rules.slice(0, last + 1)).flatMap(({ to }) => to);
}

function distancesTo(chart: Chart, goal: Flowstate): Map<Flowstate, number> {
  const sources = new Map(chart.states.map((state) => [state, [] as Flowstate[]]));
  for (const action of chart.actions) {
    for (const from of action.rulesFrom.keys()) {
      for (const to of targetsOf(action, from)) sources.get(to)?.push(from);
    }
  }
  const distances = new Map([[goal, 0]]);
  for (const [state, distance] of distances) {
    for (const source of sources.get(state) ?? []) {
      if (!distances.has(source)) distances.set(source, distance + 1);
    }
  }
  return distances;
}

/**
 * The shortest sequences of actions that lead to a state, if conditions pass and branches choose that way.
 * There is none for a state that cannot be reached.
 *
 * @example
 * pathsTo(Order, 'open'); // [['upload', 'process']]
 */
export function pathsTo<T extends Charted, C extends ChartNameOf<T> | '' = ''>(
  type: AnyClass<T>,
  state: NoInfer<ChartStateOf<T, C>>,
  options: PathOptions<NoInfer<ChartStateOf<T, C>>, C> = {},
): ActionOf<T>[][] {
  const { from, limit = 100 } = options;
  if (!Number.isInteger(limit) || limit < 1) {
    throw new InvalidArgument('The "limit" of pathsTo must be a whole number above 0.');
  }
  const chart = modelOf(type).chart(options.chart);
  const start = from === undefined ? chart.init : knownState(chart, from, 'pathsTo');
  const distances = distancesTo(chart, knownState(chart, state, 'pathsTo'));
  const paths: string[][] = [];

  // It follows sets of states, so that two ways through a branch give their actions once.
  const extend = (path: string[], states: readonly Flowstate[], left: number): void => {
    if (left === 0) return void paths.push(path);
    for (const action of chart.actions) {
      if (paths.length === limit) return;
      const nearer = states
        .flatMap((at) => targetsOf(action, at))
        .filter((to) => distances.get(to) === left - 1);
      if (nearer.length > 0) extend([...path, action.name], [...new Set(nearer)], left - 1);
    }
  };
  const distance = distances.get(start);
  if (distance !== undefined) extend([], [start], distance);
  return paths as ActionOf<T>[][];
}
