import type { EntityManager, ObjectLiteral, QueryRunner, SelectQueryBuilder } from 'typeorm';
import { type Chart, stateOfValue } from '../../flowchart/chart';
import type { State } from '../../flowchart/names';
import type { Binding } from '../binding';
import type { ColumnField, RowShape } from '../rows/row-shape';
import type { RawRow } from '../dialects/statement';
import type { Store } from '../store';
import { matching, ofTenant, type Where } from './matching';

export type { Where };

/** A row that is known by its key and its state, without being loaded. */
export interface ListedRow {
  readonly id: string;
  readonly state: State;
}

const PAGE = 1_000;

/** Spelt out, since MariaDB uses no index for a comparison of tuples. */
function beyond([name, ...others]: readonly string[], position = 0): string {
  const value = `:after${position}`;
  return others.length === 0
    ? `${name} > ${value}`
    : `${name} >= ${value} AND (${name} > ${value} OR ${beyond(others, position + 1)})`;
}

/**
 * A query for the keys of the next rows that match, in their order. `after` holds the last key as parameters.
 * Going by key, not by offset, passes each row once although rows stop matching on the way.
 */
export function nextPage(
  manager: EntityManager,
  { metadata, key }: RowShape,
  where: Where | undefined,
  after: readonly unknown[] | undefined,
  size: number,
): SelectQueryBuilder<ObjectLiteral> {
  const query = matching(manager, metadata, where).limit(size);
  const names = key.columns.map(({ databaseName }) => {
    const name = `${query.escape('subject')}.${query.escape(databaseName)}`;
    query.addSelect(name, databaseName).addOrderBy(name, 'ASC');
    return name;
  });
  if (!after) return query;
  const parameters = Object.fromEntries(after.map((value, position) => [`after${position}`, value]));
  return query.andWhere(`(${beyond(names)})`, parameters);
}

/** Which rows a call goes through. */
export interface RowScope {
  readonly where?: Where | undefined;
  readonly tenant?: string | undefined;
  readonly manager?: EntityManager | undefined;
  readonly withDeleted?: boolean;
  /** Only rows after this key are read. It has one parameter for each key column. */
  readonly after?: readonly unknown[] | undefined;
}

/** The keys and some columns of all the rows that match, each page read when it is asked for. */
export async function* recordsOf(
  store: Store,
  { shape, tenant: tenantField }: Pick<Binding, 'shape' | 'tenant'>,
  fields: readonly ColumnField[],
  { where, tenant, manager, withDeleted, after: start }: RowScope,
): AsyncGenerator<RawRow[]> {
  const read = (runner: QueryRunner, after: readonly unknown[] | undefined): Promise<RawRow[]> => {
    const query = ofTenant(store, nextPage(runner.manager, shape, where, after, PAGE), tenantField, tenant);
    for (const { column } of fields)
      if (!column.isPrimary) query.addSelect(`subject.${column.propertyPath}`, column.databaseName);
    return (withDeleted ? query.withDeleted() : query).getRawMany<RawRow>();
  };
  let last: RawRow | undefined;
  do {
    const after = last ? shape.key.columns.map((column) => last?.[column.databaseName]) : start;
    const records = await store.transactions.read((runner) => read(runner, after), manager, tenant);
    if (records.length > 0) yield records;
    last = records[PAGE - 1];
  } while (last);
}

/** Pages through the matching rows, and gives only the key of each and its state in one chart. */
export async function* pagesOf(
  store: Store,
  binding: Binding,
  chart: Chart,
  scope: RowScope,
): AsyncGenerator<ListedRow[]> {
  const field = binding.stateField(chart);
  for await (const records of recordsOf(store, binding, [field], scope)) {
    yield records.map((record) => ({
      id: binding.shape.key.ofRecord(record) as string,
      state: stateOfValue(chart, field.hydrate(record[field.column.databaseName])),
    }));
  }
}
