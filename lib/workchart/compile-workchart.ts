import { layersOf, lineageOf, type RawOptions } from '../flowchart/declarations';
import { DefinitionReader } from '../flowchart/definition-reader';
import type { AnyClass } from '../flowchart/names';
import { compileDelegate, DELEGATE_KEYS } from './compile-delegate';
import { checkGoal, compileSla, SLA_KEYS } from './compile-sla';
import type { CompiledWorkchart, Workowner } from './compiled-workchart';

const KEYS = ['workowners', 'delegates', 'assignedToColumn', 'assignedByColumn', 'eager', 'key'];
const OWNER_KEYS = [...SLA_KEYS, 'groups', 'members', 'substitute'];

function compileOwner(
  reader: DefinitionReader,
  name: string,
  model: () => AnyClass,
  options: RawOptions,
): Workowner {
  const path = `workowners.${name}`;
  const sla = compileSla(reader, path, options);
  checkGoal(reader, path, sla);
  return {
    name,
    model,
    ...sla,
    groups: reader.callback(`${path}.groups`, options.groups),
    members: reader.callback(`${path}.members`, options.members),
    substitute: reader.callback(`${path}.substitute`, options.substitute),
  };
}

/** The actions that an open task may refuse. */
export function guardedActions({ delegates }: CompiledWorkchart): string[] {
  return [...delegates.values()].flatMap(({ ownerOnly, actions, approval }) =>
    ownerOnly ? actions : (approval?.approve ?? []),
  );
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

  const owners = [...models].map(([name, model]) =>
    compileOwner(reader, name, model, settingsOf('workowners', [...models.keys()], name, OWNER_KEYS)),
  );
  const delegates = names.map((name) =>
    compileDelegate(reader, name, settingsOf('delegates', names, name, DELEGATE_KEYS), owners, names),
  );
  return {
    className: type.name,
    owners,
    delegates: new Map(delegates.map((delegate) => [delegate.name, delegate])),
    assignedToColumn: column('assignedToColumn', 'assignedTo'),
    assignedByColumn: column('assignedByColumn', 'assignedBy'),
    eager: reader.flag('eager', options.eager, true),
    key: reader.storedText('key', options.key),
    followsState: delegates.some(({ followsState }) => followsState),
    remembered: delegates.flatMap(({ name, sameAs, notSameAs, approval }) => [
      ...sameAs,
      ...notSameAs,
      ...(approval ? [name] : []),
    ]),
    hasFourEyes: delegates.some(
      ({ notSameAs, exclude, approval }) => notSameAs.length > 0 || (exclude ?? approval),
    ),
    keepsStays: delegates.some(({ when, approval }) => when ?? approval),
  };
}
