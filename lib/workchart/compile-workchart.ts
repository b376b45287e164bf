import { chartNamesOf } from '../flowchart/compile-chart';
import { layersOf, lineageOf, type RawOptions } from '../flowchart/declarations';
import { DefinitionReader, listOf } from '../flowchart/definition-reader';
import type { AnyClass, State } from '../flowchart/names';
import type { CompiledWorkchart, Delegate, SlaRule, Workowner } from './compiled-workchart';

const KEYS = ['workowners', 'delegates', 'assignedToColumn', 'assignedByColumn', 'eager', 'key'];
const SLA_KEYS = ['goalTime', 'deadline', 'calendar'];
const DELEGATE_KEYS = [...SLA_KEYS, 'owner', 'chart', 'during'];

function compileSla(reader: DefinitionReader, path: string, options: RawOptions): SlaRule {
  return {
    goalTime: reader.time(`${path}.goalTime`, options.goalTime),
    deadline: reader.time(`${path}.deadline`, options.deadline),
    calendar: reader.calendar(`${path}.calendar`, options.calendar),
  };
}

function compileDelegate(
  reader: DefinitionReader,
  name: string,
  options: RawOptions,
  owners: readonly Workowner[],
): Delegate {
  const path = `delegates.${name}`;
  const ownerNames = owners.map((owner) => owner.name);
  if (options.owner !== undefined) reader.oneOf(`${path}.owner`, options.owner, ownerNames, 'owner');
  const chart =
    options.chart === undefined
      ? ''
      : reader.oneOf(`${path}.chart`, options.chart, chartNamesOf(reader.type), 'chart');
  const states = layersOf(reader.type).flatMap((layer) => (layer.chart === chart ? layer.states : []));
  const statesAt = (key: string): Set<State> | undefined => {
    if (options[key] === undefined) return undefined;
    const named = listOf(options[key]).map((state) => reader.oneOf(`${path}.${key}`, state, states, 'state'));
    return named.length > 0
      ? new Set(named)
      : reader.fail(`${path}.${key}`, 'names no state. Give one, or leave it out.');
  };
  return {
    name,
    ...compileSla(reader, path, options),
    owners: owners.filter((owner) => owner.name === (options.owner ?? owner.name)),
    chart,
    during: statesAt('during'),
  };
}

export function compileWorkchart(type: AnyClass): CompiledWorkchart {
  const reader = new DefinitionReader(type, '@Workchart');
  reader.checkClass();
  const layers = layersOf(type);
  const models = new Map(layers.flatMap((layer) => Object.entries(layer.owners)));
  const names = [...new Set(layers.flatMap((layer) => layer.delegates))];
  if (names.length === 0)
    reader.fail('the class', 'has no delegates. List them: withFlow(Base, { delegates: […] }).');
  if (models.size === 0)
    reader.fail('the class', 'has no owners. Name them: withFlow(Base, { owners: { user: () => User } }).');

  const declared = lineageOf(type).flatMap(({ workcharts }) =>
    workcharts.map((raw) => reader.object('the chart', raw, KEYS)),
  );
  const options = Object.assign({}, ...declared) as RawOptions;
  // A subclass overrides its parents setting by setting.
  const settingsOf = (group: string, members: string[], name: string, keys: string[]): RawOptions => {
    const all = declared.map((raw) =>
      reader.object(`${group}.${name}`, reader.object(group, raw[group], members)[name], keys),
    );
    return Object.assign({}, ...all) as RawOptions;
  };
  const column = (key: string, fallback: string): string | false =>
    options[key] === false ? false : (reader.text(key, options[key]) ?? fallback);

  const owners = [...models].map(([name, model]): Workowner => {
    const settings = settingsOf('workowners', [...models.keys()], name, SLA_KEYS);
    return { name, model, ...compileSla(reader, `workowners.${name}`, settings) };
  });
  const delegates = names.map((name) =>
    compileDelegate(reader, name, settingsOf('delegates', names, name, DELEGATE_KEYS), owners),
  );
  return {
    className: type.name,
    owners,
    delegates: new Map(delegates.map((delegate) => [delegate.name, delegate])),
    assignedToColumn: column('assignedToColumn', 'assignedTo'),
    assignedByColumn: column('assignedByColumn', 'assignedBy'),
    eager: reader.flag('eager', options.eager, true),
    key: reader.text('key', options.key),
    followsState: delegates.some(({ during }) => during !== undefined),
  };
}
