import type { Chart, Flowstate, Rule } from './chart';
import type { RawOptions } from './declarations';
import { listOf } from './definition-reader';
import { finishTree, type Flowprocessor } from './tree';

/** Users keep snapshots of trees, so these keys appear only where a chart has them. */
function given(options: RawOptions, keys: readonly string[]): RawOptions {
  return Object.fromEntries(keys.filter((key) => options[key]).map((key) => [key, options[key]]));
}

/** The public tree of a chart, with hooks as they were declared. */
export function buildTree(
  chart: Chart,
  flowstates: ReadonlyMap<string, RawOptions>,
  transitions: ReadonlyMap<string, unknown>,
): Flowprocessor {
  const describe = ({ name, hold }: Flowstate): object => {
    const { preprocess, postprocess } = flowstates.get(String(name)) ?? {};
    return { name, preprocess, postprocess, ...(hold && { hold }) };
  };
  const parents = chart.parents.map((parent) => [
    parent.name,
    { ...describe(parent), states: parent.states.map(({ name }) => name) },
  ]);
  const actions = chart.actions.map(({ name, rules }) => {
    const own = (listOf(transitions.get(name)) as RawOptions[]).map((options, position) => ({
      from: (rules[position] as Rule).from.map((state) => state.name),
      to: options.to,
      condition: options.condition,
      branch: options.branch,
      ...given(options, ['run', 'auto', 'resume']),
    }));
    return [name, { name, transitions: own }];
  });
  return finishTree({
    stateColumn: chart.stateColumn,
    startingFlowstate: chart.init.name,
    flowstates: Object.fromEntries(chart.states.map((state) => [state.name, describe(state)])),
    ...(parents.length > 0 && { parents: Object.fromEntries(parents) as object }),
    actions: Object.fromEntries(actions) as object,
  }) as Flowprocessor;
}
