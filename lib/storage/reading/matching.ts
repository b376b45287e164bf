import type {
  EntityManager,
  EntityMetadata,
  FindOptionsWhere,
  ObjectLiteral,
  SelectQueryBuilder,
} from 'typeorm';
import { InvalidArgument } from '../../errors';
import type { ColumnField } from '../rows/row-shape';
import type { Store } from '../store';
import { hasJoins } from '../typeorm/internals';

export type Where = FindOptionsWhere<ObjectLiteral> | FindOptionsWhere<ObjectLiteral>[];

/** Not an operator, a date or an entity. By name, since an object from another realm has another `Object`. */
const isLiteral = (value: { constructor?: { name: string } }): boolean =>
  (value.constructor?.name ?? 'Object') === 'Object';

function* gapsIn(value: unknown, path: string): Generator<[string, 'undefined' | 'null']> {
  if (value === undefined || value === null) yield [path, value === null ? 'null' : 'undefined'];
  else if (Array.isArray(value) || isLiteral(value))
    for (const [key, item] of Object.entries(value)) yield* gapsIn(item, `${path}.${key}`);
}

/** Refuses the slips that would otherwise match every row of the table. */
export function checkWhere({ dataSource }: Store, call: string, where: unknown): void {
  if (where === undefined) return;
  if (typeof where !== 'object' || where === null)
    throw new InvalidArgument(`The "where" of ${call} must be an object or a list, as for find().`);
  // TypeORM 0.3 ignores a null or undefined condition, unless `invalidWhereValuesBehavior` says otherwise.
  // https://github.com/typeorm/typeorm/issues/9316
  const chosen = dataSource.options.invalidWhereValuesBehavior;
  for (const [path, gap] of gapsIn(where, 'where')) {
    if (chosen?.[gap]) continue;
    throw new InvalidArgument(`${path} is ${gap}. Give it a value, leave it out, or use IsNull().`);
  }
}

/** Narrows a query on `subject` to one tenant's rows. It leaves a shared class, which has no such column, as it is. */
export function ofTenant<Query extends SelectQueryBuilder<ObjectLiteral>>(
  { tenancy }: Store,
  query: Query,
  field: ColumnField | undefined,
  tenant: string | undefined,
): Query {
  if (!field || tenant === undefined) return query;
  const flowchartTenant = field.parameter(tenancy.valueOf(tenant));
  return query.andWhere(`${query.escape('subject')}.${field.sqlName} = :flowchartTenant`, {
    flowchartTenant,
  });
}

/** A query, with no selection or order yet, that has each matching row once if its key is selected. */
export function matching(
  manager: EntityManager,
  { target }: EntityMetadata,
  where: Where | undefined,
): SelectQueryBuilder<ObjectLiteral> {
  const query = manager
    .createQueryBuilder(target, 'subject')
    .setFindOptions({ ...(where && { where }), loadEagerRelations: false });
  // TypeORM would match every row for an empty list of conditions.
  if (Array.isArray(where) && where.length === 0) query.andWhere('1 = 0');
  // A condition on a to-many relation repeats rows.
  return query.select([]).setOption('disable-global-order').distinct(hasJoins(query)).cache(false);
}
