import {
  type EntityManager,
  type FindOptionsWhere,
  type ObjectLiteral,
  type SelectQueryBuilder,
} from 'typeorm';
import type { RowShape } from '../rows/row-shape';

export type Where = FindOptionsWhere<ObjectLiteral> | FindOptionsWhere<ObjectLiteral>[];

/**
 * A query for the next rows that match, in the order of their keys. `after` holds the last key as parameters.
 * Going by key, not by offset, passes each row once although rows stop matching on the way.
 */
export function nextPage(
  manager: EntityManager,
  { metadata, key }: RowShape,
  where: Where | undefined,
  after: readonly unknown[] | undefined,
  size: number,
): SelectQueryBuilder<ObjectLiteral> {
  const query = manager
    .createQueryBuilder(metadata.target, 'subject')
    .setFindOptions({ ...(where && { where }), loadEagerRelations: false });
  const names = key.columns.map(
    ({ databaseName }) => `${query.escape('subject')}.${query.escape(databaseName)}`,
  );
  query
    .select([])
    .distinct(query.expressionMap.joinAttributes.length > 0)
    .limit(size);
  key.columns.forEach(({ databaseName }, position) => {
    query.addSelect(names[position] as string, databaseName).addOrderBy(names[position] as string, 'ASC');
  });
  if (!after) return query;
  const parameters = Object.fromEntries(after.map((value, position) => [`after${position}`, value]));
  // Spelt out, since MariaDB uses no index for a comparison of tuples.
  const beyond = (position: number): string => {
    const [name, value] = [names[position] as string, `:after${position}`];
    return position === names.length - 1
      ? `${name} > ${value}`
      : `${name} >= ${value} AND (${name} > ${value} OR ${beyond(position + 1)})`;
  };
  return query.andWhere(`(${beyond(0)})`, parameters);
}
