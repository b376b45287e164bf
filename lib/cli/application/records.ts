import { types } from 'node:util';
import { NotFound } from '../../errors';
import type { AnyClass } from '../../flowchart/names';
import { suggest } from '../../operations/suggest';
import type { Flow } from '../../runtime/flow';
import { storeOf } from '../../runtime/store-of';
import { copyAsTree, Leaf } from '../../storage/copy-as-tree';
import type { Binding } from '../../storage/binding';
import { selectByKey } from '../../storage/rows/select-by-key';
import { misuse } from '../options';

export function findBinding(flow: Flow, name: string): Binding {
  const { bindings } = storeOf(flow).catalog;
  const found = bindings.find(({ model }) => model.name === name);
  if (found) return found;
  throw new NotFound(
    `No class with a chart is named "${name}". ${suggest(
      name,
      bindings.map(({ model }) => model.name),
    )}`,
  );
}

export async function findRecord(flow: Flow, type: AnyClass, id: string): Promise<object> {
  const { catalog, dataSource } = storeOf(flow);
  const shape = catalog.shapeOf(dataSource.getMetadata(type));
  const [record] = (await selectByKey(dataSource.manager, shape, [id])).values();
  if (record) return record;
  throw new NotFound(`There is no ${type.name} with the key "${id}".`);
}

function split(reference: string): [name: string, id: string | undefined] {
  const colon = reference.indexOf(':');
  return colon < 0 ? [reference, undefined] : [reference.slice(0, colon), reference.slice(colon + 1)];
}

/** `Order` is the class, and `Order:17` one of its rows. */
export async function findSubject(flow: Flow, reference: string | undefined): Promise<object | undefined> {
  if (reference === undefined) return undefined;
  const [name, id] = split(reference);
  const { type } = findBinding(flow, name).model;
  return id === undefined ? type : await findRecord(flow, type, id);
}

/** `User:7`, by the class or by its name in `owners`. */
export async function findPerson(flow: Flow, reference: string | undefined): Promise<object | undefined> {
  if (reference === undefined) return undefined;
  const [name, id = misuse(`"${reference}" names no person. Give the class and the key, such as User:7.`)] =
    split(reference);
  const owners = storeOf(flow).catalog.bindings.flatMap(({ model }) => model.workchart?.owners ?? []);
  const classes = flow.dataSource.entityMetadatas.flatMap(({ target }) =>
    typeof target === 'function' ? [target as AnyClass] : [],
  );
  const type =
    owners.find((owner) => owner.name === name)?.model() ?? classes.find((each) => each.name === name);
  if (type) return await findRecord(flow, type, id);
  throw new NotFound(
    `No entity class is named "${name}". ${suggest(
      name,
      classes.map((each) => each.name),
    )}`,
  );
}

/** An entity as `Order:17`; undefined for anything else. */
export function referenceTo(flow: Flow, value: object): string | undefined {
  const metadata = flow.dataSource.entityMetadatasMap.get(value.constructor);
  return metadata && `${metadata.name}:${storeOf(flow).catalog.shapeOf(metadata).key.of(value) ?? ''}`;
}

/** Deeper than any stored value. */
const MAX_DEPTH = 1000;

/** A copy that is fit to print: entities are references, never whole rows, and secrets are scrubbed. */
export function printable<T>(flow: Flow, value: T): T {
  const { scrubber } = storeOf(flow);
  return copyAsTree(value, {
    maxDepth: MAX_DEPTH,
    replace: (key, item) => (key !== '' && scrubber.isSecret(key) ? '[scrubbed]' : item),
    read: (item) => {
      const leaf = types.isDate(item) ? item : referenceTo(flow, item);
      return leaf === undefined ? item : new Leaf(leaf);
    },
  }) as T;
}
