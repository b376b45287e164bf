import { types } from 'node:util';
import { InvalidArgument } from '../errors';
import { checkOptions } from '../flowchart/check-options';
import { isThenable } from '../flowchart/maybe-async';
import { copyAsTree, Leaf } from '../storage/copy-as-tree';
import type { RowShape } from '../storage/rows/row-shape';
import { connectedStores } from './store-of';

/** All that `toPlain` leaves of an entity. */
export interface PlainEntity {
  readonly class: string;
  /** A composite key is a JSON list, and an entity that is not saved has null. */
  readonly id: string | number | null;
  readonly title: string;
}

/** The options of `toPlain`. */
export interface ToPlainOptions {
  /** Gives an entity's title, as the console's option of this name does. Default: its class and its id. */
  describe?(this: void, entity: object): string | { readonly title?: string } | null | undefined;
}

const DEPTH_LIMIT = 100;

function shapeOf(value: object): RowShape | undefined {
  for (const { catalog } of connectedStores) {
    const metadata = catalog.metadataOf((value as { constructor?: object }).constructor ?? null);
    if (metadata) return catalog.shapeOf(metadata);
  }
  return undefined;
}

function plainEntity(
  { metadata, key }: RowShape,
  entity: object,
  describe: ToPlainOptions['describe'],
): PlainEntity {
  const text = key.of(entity) ?? null;
  const value: unknown = key.columns[0]?.getEntityValue(entity);
  const given = describe?.(entity);
  if (isThenable(given))
    throw new InvalidArgument('The "describe" of toPlain must answer at once, and gave a promise.');
  const title = typeof given === 'object' ? given?.title : given;
  return {
    class: metadata.name,
    id: typeof value === 'number' && String(value) === text ? value : text,
    title: title ? String(title) : `${metadata.name} ${text ?? ''}`.trim(),
  };
}

/**
 * Copies an item, a page, history or a run as JSON in which each entity is `{ class, id, title }`. Sent as they are,
 * those hold the whole row of every person in them.
 *
 * @example
 * response.json(toPlain(await flow.work.list({ for: user }), { describe: (entity) => (entity instanceof User ? entity.name : null) }));
 */
export function toPlain(value: unknown, options: ToPlainOptions = {}): unknown {
  checkOptions('toPlain', options, ['describe']);
  const { describe } = options;
  if (describe !== undefined && typeof describe !== 'function')
    throw new InvalidArgument('The "describe" of toPlain must be a function.');
  // With no data source it could not tell an entity from any other object, and would copy them all whole.
  if (connectedStores.size === 0)
    throw new InvalidArgument('toPlain needs a connected flow. Call connectFlowchart first.');
  if (isThenable(value)) throw new InvalidArgument('toPlain got a promise. Await it first.');
  const tree = copyAsTree(value, {
    maxDepth: DEPTH_LIMIT,
    replace: (_key, item) =>
      typeof item === 'bigint' ? String(item) : typeof item === 'function' ? undefined : item,
    read(item) {
      const shape = shapeOf(item);
      if (shape) return new Leaf(plainEntity(shape, item, describe));
      if (types.isDate(item) || types.isUint8Array(item)) return new Leaf(item);
      return types.isMap(item) || types.isSet(item) ? [...item] : item;
    },
  });
  return JSON.parse(JSON.stringify(tree ?? null));
}
