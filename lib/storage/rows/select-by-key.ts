import type { EntityManager, ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { chunksOf } from '../tables/chunks';
import type { RowShape } from './row-shape';

/** A query for the rows of the given entities or stubs, soft-deleted ones included. */
export function queryByKey(
  manager: EntityManager,
  { metadata, key }: RowShape,
  entities: readonly object[],
  { eager = false } = {},
): SelectQueryBuilder<ObjectLiteral> {
  const query = manager.createQueryBuilder(metadata.target, 'subject').cache(false);
  // In this order, so that the joins still leave out soft-deleted rows.
  if (eager) query.setFindOptions({});
  query.withDeleted();
  const values = entities.flatMap((entity) => key.parameters(entity));
  const prefix = `${query.escape('subject')}.`;
  if (key.columns.length === 1)
    return query.where(`${prefix}${key.names.join('')} IN (:...keys)`, { keys: values });
  const parameters = Object.fromEntries(values.map((value, position) => [`key${position}`, value]));
  return query.where(
    key.condition(entities.length, prefix, (position) => `:key${position}`),
    parameters,
  );
}

/** Entities by key, with their eager relations. A key with no row is missing from the result. */
export async function selectByKey(
  manager: EntityManager,
  shape: RowShape,
  keys: Iterable<string>,
): Promise<Map<string, object>> {
  const stubs = [...new Set(keys)].flatMap((key) => shape.key.stub(key) ?? []);
  const found = new Map<string, object>();
  for (const chunk of chunksOf(stubs, shape.key.batchSize)) {
    const entities = await queryByKey(manager, shape, chunk, { eager: true }).getMany();
    for (const entity of entities) found.set(shape.key.stored(entity), entity);
  }
  return found;
}
