import type { Layer } from '../flowchart/declarations';
import { type DefinitionReader, describeValue } from '../flowchart/definition-reader';
import { isRecord } from '../flowchart/is-object';
import type { AnyClass, State } from '../flowchart/names';
import { checkParents, mergeParents } from '../flowchart/parents';
import { isSchema } from '../flowchart/schema';

/** The width of the columns that store names. */
export const NAME_LIMIT = 128;

export interface Names extends Omit<Layer, 'members'> {
  /** Each state, by the word that names its predicate. */
  readonly predicates: readonly (readonly [string, State])[];
}

function checkName(reader: DefinitionReader, path: string, name: unknown): string {
  const text = reader.storedText(path, name ?? null) as string;
  if (text === '*') reader.fail(path, 'holds "*", which stands for any state. Choose another name.');
  if (text.length > NAME_LIMIT)
    reader.fail(path, `holds a name of more than ${NAME_LIMIT} characters. Shorten it.`);
  return text;
}

function readList(reader: DefinitionReader, path: string, value: unknown = []): string[] {
  if (!Array.isArray(value)) reader.fail(path, `must be a list of names, not ${describeValue(value)}.`);
  const names = value.map((name) => checkName(reader, path, name));
  const twice = names.find((name, position) => names.indexOf(name) !== position);
  return twice === undefined ? names : reader.fail(path, `lists "${twice}" twice. Keep one.`);
}

function readStates(reader: DefinitionReader, value: unknown): [string, State][] {
  if (!isRecord(value)) {
    return readList(reader, 'states', value).map((name) => [name, name]);
  }
  // A numeric enum also maps each number back to its key.
  const isReverse = (key: string, state: unknown): boolean =>
    typeof state === 'string' && typeof value[state] === 'number' && String(value[state]) === key;
  return Object.entries(value)
    .filter(([key, state]) => !isReverse(key, state))
    .map(([key, state]) => [key, typeof state === 'number' ? state : checkName(reader, 'states', state)]);
}

function readParents(reader: DefinitionReader, value: unknown): Layer['parents'] {
  const parents = reader.object('parents', value, Object.keys(value ?? {}));
  for (const [name, members] of Object.entries(parents)) {
    checkName(reader, 'parents', name);
    if (!Array.isArray(members))
      reader.fail(`parents.${name}`, `must be a list of states, not ${describeValue(members)}.`);
  }
  return parents as Layer['parents'];
}

export function readNames(reader: DefinitionReader, given: unknown, inherited: readonly Layer[]): Names {
  const options = reader.object('the names', given, [
    'chart',
    'states',
    'parents',
    'actions',
    'inputs',
    'delegates',
    'owners',
  ]);
  const chart = options.chart === undefined ? '' : checkName(reader, 'chart', options.chart);
  const predicates = readStates(reader, options.states);
  const actions = readList(reader, 'actions', options.actions);
  const hasStates =
    predicates.length > 0 || inherited.some((layer) => layer.chart === chart && layer.states.length > 0);
  if (actions.length > 0 && !hasStates)
    reader.fail('actions', 'need states to move between. List "states" too.');

  const inputs = reader.object('inputs', options.inputs, actions);
  for (const [action, schema] of Object.entries(inputs)) {
    if (!isSchema(schema))
      reader.fail(`inputs.${action}`, 'must be a class-validator class or a Standard Schema.');
  }
  const owners = reader.object('owners', options.owners, Object.keys(options.owners ?? {}));
  for (const [name, thunk] of Object.entries(owners)) {
    checkName(reader, 'owners', name);
    if (typeof thunk !== 'function' || /^class\b/.test(Function.prototype.toString.call(thunk))) {
      reader.fail(`owners.${name}`, 'must be a function that returns the class, like () => User.');
    }
  }
  const own = { states: predicates.map(([, state]) => state), parents: readParents(reader, options.parents) };
  const layers = [...inherited.filter((layer) => layer.chart === chart), own];
  checkParents(
    reader,
    mergeParents(layers),
    layers.flatMap(({ states }) => states),
  );
  return {
    chart,
    predicates,
    ...own,
    actions,
    inputs: inputs as Layer['inputs'],
    delegates: readList(reader, 'delegates', options.delegates),
    owners: owners as Record<string, () => AnyClass>,
  };
}
