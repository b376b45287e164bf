import { isPlain } from '../../../flowchart/is-object';
import { requirePath } from '../substitute';
import type { Node, Reader } from '../../tree';
import { readCommon } from './common-options';
import { Settings } from './settings';

export function definedOnly<T extends object>(fields: T): T {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as T;
}

/** Checks the options of a node and freezes it. `own` reads what its kind adds to the common options. */
export function makeNode(
  kind: Node['kind'],
  name: unknown,
  options: unknown,
  known: readonly string[],
  own: (settings: Settings) => { children?: readonly Node[] } & Record<string, unknown>,
): Node {
  const given = (isPlain(options) ? options.name : undefined) ?? name;
  const naming = new Settings(`The ${kind}`, { name: given }, ['name']);
  const checked = naming.required('name', naming.name('name'));
  const settings = new Settings(checked === kind ? `"${kind}"` : `The ${kind} "${checked}"`, options, known);
  const { children = [], ...rest } = own(settings);
  const node = {
    kind,
    name: checked,
    children: Object.freeze([...children]),
    ...readCommon(settings),
    ...rest,
  };
  return Object.freeze(definedOnly(node)) as Node;
}

/** A field's name, a function of the context, or the value itself. */
export function fieldReader(source: unknown): Reader {
  if (typeof source === 'function') return source as Reader;
  return typeof source === 'string' ? ({ data }) => requirePath(data, source.split('.')) : () => source;
}
