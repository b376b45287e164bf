import type { Action, Chart, Flowstate, Rule } from './chart';
import { compileFlowstate, SHARED_STATE_KEYS, STATE_KEYS } from './compile-flowstate';
import { compileRule, findState } from './compile-rule';
import { layersOf, lineageOf, type RawOptions } from './declarations';
import { DefinitionReader, listOf } from './definition-reader';
import type { AnyClass, State } from './names';
import { type DeclaredHooks, finishTree, type Flowprocessor } from './tree';
import type { Validation } from './validation/options';
import { validationFault } from './validation/options-fault';

const KEYS = [
  'chart',
  'init',
  'stateColumn',
  'flowstates',
  'actions',
  'afterCommit',
  'lock',
  'strict',
  'history',
  'validation',
  'key',
];

interface Merged {
  readonly options: RawOptions;
  readonly flowstates: ReadonlyMap<string, RawOptions>;
  readonly actions: ReadonlyMap<string, unknown>;
}

/** The charts of a class, by name, in the order of their `withFlow` calls. */
export function chartNamesOf(type: AnyClass): string[] {
  return [...new Set(layersOf(type).flatMap(({ chart, states }) => (states.length > 0 ? [chart] : [])))];
}

/** A subclass overrides its parents setting by setting, hook by hook and action by action. */
function merge(reader: DefinitionReader, name: string, states: State[], actionNames: string[]): Merged {
  const options = {};
  const flowstates = new Map<string, RawOptions>();
  const actions = new Map<string, unknown>();
  for (const declared of lineageOf(reader.type).flatMap(({ flowcharts }) => flowcharts)) {
    if ((declared.chart ?? '') !== name) continue;
    Object.assign(options, reader.object('the chart', declared, KEYS));
    const declaredStates = reader.object('flowstates', declared.flowstates, [...states.map(String), '*']);
    for (const [state, value] of Object.entries(declaredStates)) {
      const own = reader.object(`flowstates.${state}`, value, state === '*' ? SHARED_STATE_KEYS : STATE_KEYS);
      flowstates.set(state, { ...flowstates.get(state), ...own });
    }
    for (const [action, value] of Object.entries(reader.object('actions', declared.actions, actionNames))) {
      if (value !== undefined) actions.set(action, value);
    }
  }
  return { options, flowstates, actions };
}

function indexByState(rules: readonly Rule[], states: readonly Flowstate[]): Map<Flowstate, Rule[]> {
  const entries = states.map((state) => [state, rules.filter(({ from }) => from.includes(state))] as const);
  return new Map(entries.filter(([, matching]) => matching.length > 0));
}

function buildTree(chart: Omit<Chart, 'tree'>, merged: Merged): Flowprocessor {
  const flowstates = chart.states.map(({ name }) => {
    const { preprocess, postprocess } = (merged.flowstates.get(String(name)) ?? {}) as Record<
      string,
      DeclaredHooks
    >;
    return [name, { name, preprocess, postprocess }] as const;
  });
  const actions = chart.actions.map(({ name, rules }) => {
    const declared = listOf(merged.actions.get(name)) as {
      to: State;
      condition: DeclaredHooks;
      branch: DeclaredHooks;
    }[];
    const transitions = declared.map(({ to, condition, branch }, position) => ({
      from: (rules[position] as Rule).from.map((state) => state.name),
      to,
      condition,
      branch,
    }));
    return [name, { name, transitions }] as const;
  });
  return finishTree({
    stateColumn: chart.stateColumn,
    startingFlowstate: chart.init.name,
    flowstates: Object.fromEntries(flowstates),
    actions: Object.fromEntries(actions),
  });
}

export function compileChart(type: AnyClass, name: string): Chart {
  const reader: DefinitionReader = new DefinitionReader(type, name ? `@Flowchart "${name}"` : '@Flowchart');
  reader.checkClass();
  const index = chartNamesOf(type).indexOf(name);
  if (index < 0) {
    reader.fail(
      'the chart',
      `has no states. List them: withFlow(Base, { ${name && `chart: '${name}', `}states: […] }).`,
    );
  }
  const allLayers = layersOf(type);
  const layers = allLayers.filter(({ chart }) => chart === name);
  const stateNames = [...new Set(layers.flatMap(({ states }) => states))];
  const actionNames = [...new Set(layers.flatMap(({ actions }) => actions))];
  const allActions = allLayers.flatMap(({ actions }) => actions);
  const schemas = new Map(allLayers.flatMap((layer) => Object.entries(layer.inputs)));
  const merged = merge(reader, name, stateNames, actionNames);
  const { options, flowstates } = merged;

  const states = stateNames.map((state) =>
    compileFlowstate(
      reader,
      state,
      flowstates.get(String(state)) ?? {},
      flowstates.get('*') ?? {},
      allActions,
    ),
  );
  const init = findState(reader, 'init', options.init ?? stateNames[0], states);
  const fault = validationFault(options.validation);
  if (fault) reader.fail('validation', fault);
  const actions: Action[] = [];
  const chart = {
    name,
    index,
    className: type.name,
    stateColumn: reader.text('stateColumn', options.stateColumn) ?? 'processStatus',
    init,
    states,
    stateByValue: new Map<unknown, Flowstate>([
      ...[null, undefined, ''].map((empty) => [empty, init] as const),
      ...states.flatMap((state) => [[state.name, state] as const, [String(state.name), state] as const]),
    ]),
    actions,
    afterCommit: reader.hooks('afterCommit', options.afterCommit),
    lock: reader.flag('lock', options.lock, false),
    strict: reader.flag('strict', options.strict, false),
    history: reader.flag('history', options.history, true),
    validation: options.validation as Validation | undefined,
    key: reader.storedText('key', options.key),
  };
  for (const action of actionNames) {
    const path = `actions.${action}`;
    const rules = listOf(merged.actions.get(action)).map((rule) => compileRule(reader, path, rule, states));
    if (rules.length === 0)
      reader.fail(path, 'has no transition. Give it { from, to }, or take it off the list.');
    const rulesFrom = indexByState(rules, states);
    actions.push({
      name: action,
      chart: chart as typeof chart & Chart,
      input: schemas.get(action),
      rules,
      rulesFrom,
    });
  }
  return Object.assign(chart, { tree: buildTree(chart, merged) });
}
