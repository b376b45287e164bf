import { InvalidArgument } from '../errors';
import type { Chart } from '../flowchart/chart';
import { describeValue } from '../flowchart/definition-reader';
import type { State } from '../flowchart/names';
import { isStorableText } from '../flowchart/storable-text';
import type { Model } from '../mixin/model';
import type { Binding } from '../storage/binding';
import type { RenameOptions } from './types';

/** New names by old ones, all as text. */
export type NameMap = ReadonlyMap<string, string>;

/** The checked arguments of `flow.rename`. */
export interface Renames {
  readonly family: readonly Binding[];
  /** Those of the family whose rows are rewritten. */
  readonly covered: readonly Binding[];
  /** Undefined where no state is renamed. */
  readonly chart: Chart | undefined;
  /** States and parents. */
  readonly places: NameMap;
  /** The same for where only a plain state is stored. A state that becomes a parent means its first state there. */
  readonly states: NameMap;
  readonly actions: NameMap;
  readonly delegates: NameMap;
}

export const renamed = <Name extends string | null>(map: NameMap, name: Name): Name =>
  (map.get(name as string) ?? name) as Name;

/** A name, and those that become it. */
export function formerly(map: NameMap, name: State): string[] {
  return [String(name), ...[...map].flatMap(([old, now]) => (now === String(name) ? old : []))];
}

/** Only an old name that none of the covered classes has any more is safe to look for, and so to look for twice. */
function readMap(
  key: string,
  given: unknown,
  own: Model,
  covered: readonly Binding[],
  namesIn: (model: Model) => State[],
): NameMap {
  if (given === undefined) return new Map();
  if (typeof given !== 'object' || given === null || Array.isArray(given) || given instanceof Map)
    throw new InvalidArgument(
      `"${key}" must be an object like { oldName: 'newName' }, not ${describeValue(given)}.`,
    );
  const map = new Map(Object.entries(given).map(([old, now]) => [old, String(now)]));
  const names = namesIn(own).map(String);
  for (const [old, now] of map) {
    const start = `flow.rename cannot turn "${old}" into "${now}"`;
    if (old === '' || !isStorableText(old)) throw new InvalidArgument(`${start}, as that was never a name.`);
    if (map.has(now) && now !== old)
      throw new InvalidArgument(
        `${start}, which is renamed in turn. A swap or a chain takes one release for each step, through a name that is free.`,
      );
    const holder = covered.find(({ model }) => namesIn(model).map(String).includes(old));
    if (holder)
      throw new InvalidArgument(
        `${start}, since ${holder.model.name} still has "${old}" among its ${key}. Give the class its new names first.`,
      );
    if (!names.includes(now))
      throw new InvalidArgument(
        `${start}, which is not among the ${key} of ${own.name}: ${names.join(', ') || 'none'}.`,
      );
  }
  return map;
}

/** `covered` are the classes of `family` whose rows are rewritten. */
export function readRenames(
  { model: own }: Binding,
  family: readonly Binding[],
  covered: readonly Binding[],
  options: RenameOptions,
): Renames {
  const chart = options.states === undefined ? undefined : own.chart(options.chart);
  const placesIn = ({ charts }: Model): State[] =>
    charts
      .flatMap(({ name, states, parents }) => (name === chart?.name ? [...states, ...parents] : []))
      .map(({ name }) => name);
  const places = readMap('states', options.states, own, covered, placesIn);
  const actions = readMap('actions', options.actions, own, covered, (model) => [...model.actions.keys()]);
  const delegates = readMap('delegates', options.delegates, own, covered, ({ rules }) => [
    ...rules.delegates.keys(),
  ]);
  if (places.size + actions.size + delegates.size === 0)
    throw new InvalidArgument('flow.rename has nothing to rename. Give "states", "actions" or "delegates".');
  const plain = (now: string): string =>
    String(chart?.parents.find(({ name }) => name === now)?.states[0]?.name ?? now);
  const states = new Map([...places].map(([old, now]) => [old, plain(now)]));
  return { family, covered, chart, places, states, actions, delegates };
}
