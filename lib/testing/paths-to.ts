import { InvalidArgument } from '../errors';
import type { Chart, Flowstate } from '../flowchart/chart';
import { firstState } from '../flowchart/compile-rule';
import { describeValue } from '../flowchart/definition-reader';
import type { ActionOf, AnyClass, Charted, ChartNameOf, StateOrParentOf } from '../flowchart/names';
import { modelOf } from '../mixin/model';
import { knownState } from './known-state';
import { type Position, Positions } from './positions';

export interface PathOptions<S, C> {
  /** Default: the starting state. A parent means its first state. */
  readonly from?: S;
  readonly chart?: C;
  /** The most paths that it gives. Default: 100. */
  readonly limit?: number;
  /** The fixture does not save between actions, so the paths list automatic moves too. */
  readonly inMemory?: boolean;
}

/** Of each position that `starts` lead to, the number of actions that it is away from the goal. */
function distancesTo(
  chart: Chart,
  positions: Positions,
  starts: readonly Position[],
  goal: Flowstate,
): Map<Position, number> {
  const sources = new Map(starts.map((start) => [start, [] as Position[]]));
  for (const from of sources.keys()) {
    for (const to of chart.actions.flatMap((action) => positions.after(from, action)))
      if (!sources.get(to)?.push(from)) sources.set(to, [from]);
  }
  const goals = [...sources.keys()].filter(({ state }) => goal.states.includes(state));
  const distances = new Map(goals.map((position) => [position, 0]));
  for (const [position, distance] of distances) {
    for (const source of sources.get(position) ?? []) {
      if (!distances.has(source)) distances.set(source, distance + 1);
    }
  }
  return distances;
}

function shortestPaths(
  chart: Chart,
  positions: Positions,
  start: Flowstate,
  goal: Flowstate,
  limit: number,
): string[][] {
  const starts = positions.startingIn(start);
  const distances = distancesTo(chart, positions, starts, goal);
  const paths: string[][] = [];

  // It follows sets of positions, so that two ways through a branch give their actions once.
  const extend = (path: string[], reached: readonly Position[], left: number): void => {
    if (left === 0) return void paths.push(path);
    for (const action of chart.actions) {
      if (paths.length === limit) return;
      const nearer = reached
        .flatMap((at) => positions.after(at, action))
        .filter((to) => distances.get(to) === left - 1);
      if (nearer.length > 0) extend([...path, action.name], [...new Set(nearer)], left - 1);
    }
  };
  const distance = Math.min(...starts.map((at) => distances.get(at) ?? Infinity));
  if (distance < Infinity) extend([], starts, distance);
  return paths;
}

/**
 * The shortest sequences of actions that lead to a state, or into a parent, if conditions pass and branches choose that
 * way. They leave out automatic moves, which saving makes. There is none for a state that cannot be reached.
 *
 * @example
 * pathsTo(Order, 'open'); // [['upload', 'process']]
 */
export function pathsTo<T extends Charted, C extends ChartNameOf<T> | '' = ''>(
  type: AnyClass<T>,
  state: NoInfer<StateOrParentOf<T, C>>,
  options: PathOptions<NoInfer<StateOrParentOf<T, C>>, C> = {},
): ActionOf<T>[][] {
  const { from, limit = 100, inMemory = false } = options;
  if (!Number.isInteger(limit) || limit < 1) {
    throw new InvalidArgument('The "limit" of pathsTo must be a whole number above 0.');
  }
  const chart = modelOf(type).chart(options.chart);
  const start = from === undefined ? chart.init : firstState(knownState(chart, from, 'pathsTo'));
  const goal = knownState(chart, state, 'pathsTo');
  const positions = new Positions(chart, !inMemory);
  const paths = shortestPaths(chart, positions, start, goal, limit);
  if (paths.length > 0 || from !== undefined) return paths as ActionOf<T>[][];

  // A path does not say where it starts, so the caller has to choose another start.
  const other = chart.startsIn?.find((each) => shortestPaths(chart, positions, each, goal, 1).length > 0);
  if (!other) return [];
  throw new InvalidArgument(
    `No actions lead ${chart.className} from ${describeValue(start.name)} to ${describeValue(state)}. ` +
      `Start the fixture in ${describeValue(other.name)}, which "startsIn" allows, and pass that as "from".`,
  );
}
