import type { EntityMetadata } from 'typeorm';
import { modelOf } from '../../mixin/model';
import type { Store } from '../../storage/store';
import type { WorkItem } from '../../workchart/item';
import { malformed } from '../http/problem';
import { findRow } from './find-record';

/** A run's step may go to an owner of any class, or to the like of whoever has it. */
function modelsFor(
  { catalog, dataSource }: Store,
  { kind, subject, delegate, owner }: WorkItem,
): EntityMetadata[] {
  const declared =
    kind === 'entity'
      ? modelOf(subject.constructor).delegate(delegate).owners
      : catalog.bindings.flatMap(({ model }) => model.workchart?.owners ?? []);
  const types = [
    ...declared.map(({ model }) => model()),
    ...(kind === 'run' && owner ? [owner.constructor] : []),
  ];
  return [...new Set(types)].flatMap((type) => dataSource.entityMetadatasMap.get(type) ?? []);
}

/** The person that `Class:id` names, or a bare id where only one model can own the item. */
export async function findOwner(store: Store, work: WorkItem, name: string): Promise<object | undefined> {
  const models = modelsFor(store, work);
  const named = models
    .flatMap((model) => [model, ...model.childEntityMetadatas])
    .find((model) => name.startsWith(`${model.name}:`));
  if (!named && models.length > 1) {
    throw malformed(
      `"to" must name the model too, as in ${models.map((model) => `"${model.name}:7"`).join(' or ')}.`,
    );
  }
  const model = named ?? models[0];
  const id = named ? name.slice(named.name.length + 1) : name;
  return model && (await findRow(store, store.catalog.shapeOf(model), id));
}
