import { chartNamesOf } from '../flowchart/compile-chart';
import { layersOf, type RawOptions } from '../flowchart/declarations';
import { type DefinitionReader, listOf } from '../flowchart/definition-reader';
import type { State } from '../flowchart/names';
import { parentsOf, statesIn } from '../flowchart/parents';
import { compileApproval } from './compile-approval';
import { compileEscalation } from './compile-escalation';
import { checkGoal, compileSla, SLA_KEYS } from './compile-sla';
import { type Delegate, type Question, STRATEGIES, type Workowner } from './compiled-workchart';
import { readGroupRule } from './read-group-rule';
import { readPriority } from './values';

export const DELEGATE_KEYS = [
  ...SLA_KEYS,
  ...['owner', 'chart', 'during', 'pauseIn', 'cancelIn', 'group', 'allocate', 'sameAs', 'notSameAs'],
  ...['actions', 'priority', 'onGoalMissed', 'onDeadlineMissed'],
  ...['when', 'exclude', 'ownerOnly', 'live', 'approval', 'background'],
];

type StateRules = Pick<
  Delegate,
  'chart' | 'during' | 'pauseIn' | 'cancelIn' | 'followsState' | 'namedStates'
>;

function compileStates(reader: DefinitionReader, path: string, options: RawOptions): StateRules {
  const chart =
    options.chart === undefined
      ? ''
      : reader.oneOf(`${path}.chart`, options.chart, chartNamesOf(reader.type), 'chart');
  const states = layersOf(reader.type).flatMap((layer) => (layer.chart === chart ? layer.states : []));
  const parents = parentsOf(reader.type, chart);
  const read = (key: string, choices: readonly State[], noun: string): Set<State> | undefined => {
    const named = listOf(options[key])
      .map((state) => reader.oneOf(`${path}.${key}`, state, [...states, ...parents.keys()], 'state'))
      .flatMap((state) => statesIn(parents, state));
    for (const state of named) reader.oneOf(`${path}.${key}`, state, choices, noun);
    return named.length > 0 ? new Set(named) : undefined;
  };
  const during = read('during', states, 'state');
  if (!during && options.during !== undefined)
    reader.fail(`${path}.during`, 'names no state. Give one, or leave it out.');
  const pauseIn = read('pauseIn', during ? [...during] : states, 'state of "during"');
  const outside = states.filter((state) => !during?.has(state));
  const cancelIn = read('cancelIn', outside, 'state outside "during"');
  const followsState = (during ?? pauseIn ?? cancelIn) !== undefined;
  return {
    chart,
    during,
    pauseIn,
    cancelIn,
    followsState,
    namedStates: new Set(listOf(options.during) as State[]),
  };
}

/** Refuses settings that contradict each other, or that could never take effect. */
function checkDelegate(reader: DefinitionReader, path: string, delegate: Delegate): void {
  const { owners, escalations, sameAs, notSameAs } = delegate;
  for (const owner of owners) checkGoal(reader, path, delegate, owner);
  const needs = [
    [escalations.goal, 'onGoalMissed', 'goalTime'],
    [escalations.deadline, 'onDeadlineMissed', 'deadline'],
  ] as const;
  for (const [escalation, key, time] of needs) {
    if (escalation && [delegate, ...owners].every((rule) => rule[time] === undefined))
      reader.fail(`${path}.${key}`, `can never run. Give the task, or its owner, a "${time}".`);
  }
  const both = sameAs.find((name) => notSameAs.includes(name));
  if (both !== undefined) reader.fail(`${path}.sameAs`, `names "${both}", and so does notSameAs. Keep one.`);
}

export function compileDelegate(
  reader: DefinitionReader,
  name: string,
  options: RawOptions,
  owners: readonly Workowner[],
  delegates: readonly string[],
): Delegate {
  const path = `delegates.${name}`;
  const ownerNames = owners.map((owner) => owner.name);
  if (options.owner !== undefined) reader.oneOf(`${path}.owner`, options.owner, ownerNames, 'owner');
  const actions = layersOf(reader.type).flatMap((layer) => layer.actions);
  const some = (key: string, choices: readonly string[], noun: string): string[] =>
    listOf(options[key]).map((value) => reader.oneOf(`${path}.${key}`, value, choices, noun));
  const { allocate, priority } = options;
  const approval = compileApproval(reader, path, options);
  const ownerOnly = reader.flag(`${path}.ownerOnly`, options.ownerOnly, false);
  const listed = approval ? [approval.approve, approval.reject] : some('actions', actions, 'action');
  if (ownerOnly && listed.length === 0)
    reader.fail(
      `${path}.ownerOnly`,
      'ties the "actions" of the task to its owner, and none is listed. List them.',
    );
  const delegate: Delegate = {
    name,
    owners: owners.filter((owner) => owner.name === (options.owner ?? owner.name)),
    ...compileSla(reader, path, options),
    ...compileStates(reader, path, options),
    group: readGroupRule(reader, `${path}.group`, options.group),
    priority:
      typeof priority === 'function'
        ? (priority as Question)
        : readPriority(priority, reader.setting(`${path}.priority`)),
    allocate:
      allocate === undefined || typeof allocate === 'function'
        ? (allocate as Question | undefined)
        : reader.oneOf(`${path}.allocate`, allocate, STRATEGIES, 'function and no strategy'),
    sameAs: some('sameAs', delegates, 'delegate'),
    notSameAs: some('notSameAs', delegates, 'delegate'),
    actions: Object.freeze(
      options.actions === undefined && delegates.length === 1 && !approval ? actions : listed,
    ),
    when: reader.callback(`${path}.when`, options.when),
    exclude: reader.callback(`${path}.exclude`, options.exclude),
    ownerOnly,
    live: reader.flag(`${path}.live`, options.live, false),
    approval,
    background: reader.hooks(`${path}.background`, options.background),
    escalations: {
      goal: compileEscalation(reader, `${path}.onGoalMissed`, options.onGoalMissed),
      deadline: compileEscalation(reader, `${path}.onDeadlineMissed`, options.onDeadlineMissed),
    },
  };
  checkDelegate(reader, path, delegate);
  return delegate;
}
