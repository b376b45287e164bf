import { buildTree } from './build-tree';
import { type Action, type Chart, type Flowstate, hasLiveTimer, type Rule } from './chart';
import { checkAutomatic } from './check-automatic';
import { compileFlowstates, SHARED_STATE_KEYS, STATE_KEYS } from './compile-flowstate';
import { compileRule, findPlaces, firstState, plainStates } from './compile-rule';
import { layersOf, lineageOf, type RawOptions } from './declarations';
import { DefinitionReader, listOf } from './definition-reader';
import { joinedTasks } from './joins';
import type { AnyClass, State } from './names';
import { parentsOf } from './parents';
import type { Validation } from './validation/options';
import { validationFault } from './validation/options-fault';

const KEYS = [
  'chart',
  'init',
  'startsIn',
  'stateColumn',
  'flowstates',
  'actions',
  'afterCommit',
  'lock',
  'strict',
  'optimistic',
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

function compileActions(
  reader: DefinitionReader,
  chart: Chart,
  names: readonly string[],
  declared: Merged['actions'],
  guarded: readonly string[],
): Action[] {
  const layers = layersOf(reader.type);
  const schemas = new Map(layers.flatMap((layer) => Object.entries(layer.inputs)));
  const delegates = layers.flatMap((layer) => layer.delegates);
  return names.map((name) => {
    const path = `actions.${name}`;
    const rules = listOf(declared.get(name)).map((rule) => compileRule(reader, path, rule, chart));
    if (rules.length === 0)
      reader.fail(path, 'has no transition. Give it { from, to }, or take it off the list.');
    const joined = rules.flatMap(joinedTasks);
    for (const task of joined)
      reader.oneOf(`${path}.condition: a task of workDone()`, task, delegates, 'delegate');
    const readsWork = joined.length > 0 || guarded.includes(name) || rules.some(({ resume }) => resume);
    return {
      name,
      chart,
      input: schemas.get(name),
      rules,
      rulesFrom: indexByState(rules, chart.states),
      readsWork,
    };
  });
}

function automaticPart(action: Action): Action[] {
  const rules = action.rules.filter(({ auto }) => auto);
  return rules.length > 0 ? [{ ...action, rules, rulesFrom: indexByState(rules, action.chart.states) }] : [];
}

function keepsStays({ states }: Chart, actions: readonly Action[]): boolean {
  return (
    states.some((state) => state.hold || hasLiveTimer(state)) ||
    actions.some(({ rules }) => rules.some((rule) => rule.resume || joinedTasks(rule).length > 0))
  );
}

/** `guarded` are the actions that an open task may refuse. */
export function compileChart(type: AnyClass, name: string, guarded: readonly string[] = []): Chart {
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
  const groups = parentsOf(type, name);
  const merged = merge(reader, name, [...stateNames, ...groups.keys()], actionNames);
  const { options, flowstates } = merged;

  const { states, parents } = compileFlowstates(reader, stateNames, groups, flowstates, allActions);
  const placesAt = (key: string, value: unknown): Flowstate[] =>
    findPlaces(reader, key, value, [...states, ...parents]);
  const init = firstState(placesAt('init', [options.init ?? stateNames[0]])[0] as Flowstate);
  const fault = validationFault(options.validation);
  if (fault) reader.fail('validation', fault);
  // Actions refer to their chart, so the parts that depend on them are added afterwards.
  const chart = {
    name,
    index,
    className: type.name,
    stateColumn: reader.text('stateColumn', options.stateColumn) ?? 'processStatus',
    init,
    states,
    parents,
    startsIn:
      options.startsIn === undefined ? undefined : plainStates(placesAt('startsIn', options.startsIn)),
    stateByValue: new Map<unknown, Flowstate>([
      ...[null, undefined, ''].map((empty) => [empty, init] as const),
      ...states.flatMap((state) => [[state.name, state] as const, [String(state.name), state] as const]),
    ]),
    afterCommit: reader.hooks('afterCommit', options.afterCommit),
    lock: reader.flag('lock', options.lock, false),
    strict: reader.flag('strict', options.strict, false),
    optimistic: reader.flag('optimistic', options.optimistic, false),
    history: reader.flag('history', options.history, true),
    validation: options.validation as Validation | undefined,
    key: reader.storedText('key', options.key),
  } satisfies Partial<Chart> as unknown as Chart;
  const actions = compileActions(reader, chart, actionNames, merged.actions, guarded);
  const automatic = [...merged.actions.keys()].flatMap((action) =>
    automaticPart(actions[actionNames.indexOf(action)] as Action),
  );
  checkAutomatic(reader, automatic);
  Object.assign(chart, { actions, automatic, keepsStays: keepsStays(chart, actions) });
  return Object.assign(chart, { tree: buildTree(chart, flowstates, merged.actions) });
}
