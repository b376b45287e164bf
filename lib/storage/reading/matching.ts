import type {
  EntityManager,
  EntityMetadata,
  FindOptionsWhere,
  ObjectLiteral,
  SelectQueryBuilder,
} from 'typeorm';
import { hasJoins } from '../typeorm/internals';

export type Where = FindOptionsWhere<ObjectLiteral> | FindOptionsWhere<ObjectLiteral>[];

/** A query, with no selection or order yet, that has each matching row once if its key is selected. */
export function matching(
  manager: EntityManager,
  { target }: EntityMetadata,
  where: Where | undefined,
): SelectQueryBuilder<ObjectLiteral> {
  const query = manager
    .createQueryBuilder(target, 'subject')
    .setFindOptions({ ...(where && { where }), loadEagerRelations: false });
  // TypeORM takes a list of no alternatives for every row.
  if (Array.isArray(where) && where.length === 0) query.andWhere('1 = 0');
  // A condition on a to-many relation repeats rows.
  return query.select([]).setOption('disable-global-order').distinct(hasJoins(query)).cache(false);
}
