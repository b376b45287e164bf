import type { EntityManager } from 'typeorm';
import type { Binding } from '../storage/binding';
import { checkWhere, matching, ofTenant, type Where } from '../storage/reading/matching';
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

/**
 * A statement of TypeORM's as a template of the work table. Undefined where its own text would be misread as part of
 * one, as a `Raw` condition with an array literal or the JSON operator `?` would.
 */
function asTemplate([sql, values]: [string, unknown[]]): Condition | undefined {
  const numbered: unknown[] = [];
  const text = sql.replace(/"[^"]*"|'[^']*'|`[^`]*`|\$(\d+)/g, (match, number?: string) =>
    number ? (numbered.push(values[Number(number) - 1]), '?') : match,
  );
  const parameters = numbered.length > 0 ? numbered : values;
  const isClear = text.split('?').length === parameters.length + 1 && !/\{\w+\}|\(\.\.\.\)/.test(text);
  return isClear && !parameters.some(Array.isArray) ? { sql: text, parameters } : undefined;
}

/** Keeps the items whose entity matches a `where` of `find`. With `tenant`, it looks through no other tenant's rows. */
export async function ofMatching(
  store: Store,
  binding: Binding,
  wanted: Where,
  manager: EntityManager | undefined,
  tenant: string | undefined,
): Promise<Condition> {
  checkWhere(store, 'flow.work', wanted);
  const { dataSource, dialect } = store;
  const { key } = binding.shape;
  const [column, second] = key.columns;
  const isCast =
    column && !second && /int|uuid|varchar|varying|text/.test(dataSource.driver.normalizeType(column));
  if (isCast) {
    const query = ofTenant(
      store,
      matching(dataSource.manager, binding.metadata, wanted),
      binding.tenant,
      tenant,
    );
    query.addSelect(dialect.jsonText(`${query.escape('subject')}.${key.names.join()}`), 'id');
    const keys = asTemplate(query.getQueryAndParameters());
    if (keys) return { ...keys, sql: `{subjectId} IN (${keys.sql}) AND {removedAt} IS NULL` };
  }
  // No database spells other keys as the library does, so they are read first, as are those of such a condition.
  const ids = [];
  for await (const records of recordsOf(store, binding, [], { where: wanted, tenant, manager }))
    for (const record of records) ids.push(key.ofRecord(record));
  return where('{subjectId} IN (...) AND {removedAt} IS NULL', ids);
}
