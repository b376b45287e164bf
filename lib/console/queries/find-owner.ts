import type { EntityMetadata } from 'typeorm';
import { InvalidWorkOwner } from '../../errors';
import { modelOf } from '../../mixin/model';
import type { Workowner } from '../../workchart/compiled-workchart';
import type { WorkItem } from '../../workchart/item';
import { malformed } from '../http/problem';
import type { RequestContext } from '../request-context';
import { findRow } from './find-record';

/** Without `owners`, the models that own any work, and the user's own. */
export function ownerModels(
  context: RequestContext,
  owners?: readonly Workowner[],
  like = context.person,
): EntityMetadata[] {
  const { catalog, dataSource } = context.store;
  const declared = owners ?? catalog.bindings.flatMap(({ model }) => model.workchart?.owners ?? []);
  const types = [...declared.map(({ model }) => model()), ...(!owners && like ? [like.constructor] : [])];
  return [...new Set(types)].flatMap((type) => dataSource.entityMetadatasMap.get(type) ?? []);
}

/** A run's step may go to an owner of any class, or to the like of whoever has it. */
export function modelsFor(
  context: RequestContext,
  { kind, subject, delegate, owner }: WorkItem,
): EntityMetadata[] {
  if (kind === 'entity') return ownerModels(context, modelOf(subject.constructor).delegate(delegate).owners);
  return ownerModels(context, undefined, owner ?? {});
}

/** The person that `Class:id` names, or a bare id where there is only one model. */
export async function findOwner(
  context: RequestContext,
  models: readonly EntityMetadata[],
  name: string,
  parameter = 'to',
): Promise<object | undefined> {
  const named = models
    .flatMap((model) => [model, ...model.childEntityMetadatas])
    .find((model) => name.startsWith(`${model.name}:`));
  if (!named && models.length > 1) {
    throw malformed(
      `"${parameter}" must name the model too, as in ${models.map((model) => `"${model.name}:7"`).join(' or ')}.`,
    );
  }
  const model = named ?? models[0];
  const id = named ? name.slice(named.name.length + 1) : name;
  return model && (await findRow(context, context.store.catalog.shapeOf(model), id));
}

export async function requireOwner(
  context: RequestContext,
  models: readonly EntityMetadata[],
  name: string,
): Promise<object> {
  const owner = await findOwner(context, models, name);
  if (owner) return owner;
  throw new InvalidWorkOwner(`Nobody who can own this item has the id ${JSON.stringify(name)}.`);
}

/** The first people of each model, for a task that is not open and so has no group yet. */
export async function firstOwners(
  { store, rows }: RequestContext,
  models: readonly EntityMetadata[],
  take: number,
): Promise<object[]> {
  const people: object[] = [];
  for (const shape of models.map((model) => store.catalog.shapeOf(model)))
    people.push(...(await rows.byKeys(shape, await rows.keys(shape, take))));
  return people;
}
