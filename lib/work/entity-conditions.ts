import type { EntityManager } from 'typeorm';
import type { Binding } from '../storage/binding';
import { checkWhere, matching, type Where } from '../storage/reading/matching';
import { recordsOf } from '../storage/reading/pages';
import type { Store } from '../storage/store';
import { type Condition, where } from './condition';

/** Under single-table inheritance, only the entity's own table knows which rows are of a child class. */
export function ofChildClass(store: Store, { metadata, shape }: Binding): Condition[] {
  const { discriminatorColumn, tableType, childEntityMetadatas } = metadata;
  const [key, second] = shape.key.columns;
  if (tableType !== 'entity-child' || !discriminatorColumn || !key || second) return [];
  const name = ({ databaseName }: { databaseName: string }): string =>
    `child.${store.dataSource.driver.escape(databaseName)}`;
  const kinds = [metadata, ...childEntityMetadatas].map(({ discriminatorValue }) => discriminatorValue);
  // The cast that reads JSON as text does the same for a key.
  const keys = `SELECT ${store.dialect.jsonText(name(key))} FROM ${shape.table} child WHERE ${name(discriminatorColumn)} IN (...)`;
  return [where(`{subjectId} IN (${keys})`, kinds)];
}

/** A statement of TypeORM's with `?` for each parameter, where the driver numbers them. */
function withPlainPlaceholders([sql, values]: [string, unknown[]]): Condition {
  const numbered: unknown[] = [];
  const text = sql.replace(/"[^"]*"|'[^']*'|`[^`]*`|\$(\d+)/g, (match, number?: string) =>
    number ? (numbered.push(values[Number(number) - 1]), '?') : match,
  );
  return { sql: text, parameters: numbered.length > 0 ? numbered : values };
}

/** Keeps the items whose entity matches a `where` of `find`. */
export async function ofMatching(
  store: Store,
  binding: Binding,
  wanted: Where,
  manager: EntityManager | undefined,
): Promise<Condition> {
  checkWhere(store, 'flow.work', wanted);
  const { dataSource, dialect } = store;
  const { key } = binding.shape;
  const [column, second] = key.columns;
  const isCast =
    column && !second && /int|uuid|varchar|varying|text/.test(dataSource.driver.normalizeType(column));
  if (isCast) {
    const query = matching(dataSource.manager, binding.metadata, wanted);
    query.addSelect(dialect.jsonText(`${query.escape('subject')}.${key.names.join()}`), 'id');
    const { sql, parameters } = withPlainPlaceholders(query.getQueryAndParameters());
    return { sql: `{subjectId} IN (${sql}) AND {removedAt} IS NULL`, parameters };
  }
  // No database spells such a key as the library does, so the keys are read first.
  const ids = [];
  for await (const records of recordsOf(store, binding, [], { where: wanted, manager }))
    for (const record of records) ids.push(key.ofRecord(record));
  return where('{subjectId} IN (...) AND {removedAt} IS NULL', ids);
}
