import type { EntityMetadata } from 'typeorm';

const WRITTEN_TABLES = /\b(?:UPDATE|DELETE\s+FROM|INTO)\s+(?:ONLY\s+)?(?:\S+\.)?["`]?([^\s"`(]+)/gi;
const LOCKING = /\b(?:FOR\s+(?:NO\s+KEY\s+)?(?:UPDATE|SHARE)|LOCK\s+IN\s+SHARE\s+MODE)\b/i;

/** Whether a statement may change rows of one of these tables. */
export function writesTo(sql: string, tables: readonly EntityMetadata[]): boolean {
  if (sql.startsWith('SELECT')) return false;
  return [...sql.matchAll(WRITTEN_TABLES)].some(([, name]) =>
    tables.some(({ tableName }) => tableName.toLowerCase() === name?.toLowerCase()),
  );
}

/** Whether a statement may wait for the lock of a row of this table. */
export function locksIn(sql: string, table: EntityMetadata): boolean {
  return writesTo(sql, [table]) || (LOCKING.test(sql) && sql.includes(table.tableName));
}

const behind = new WeakMap<EntityMetadata, EntityMetadata[]>();

/** The tables whose change makes a loaded entity stale: its own, those loaded with it, and those that it is deleted with. */
export function tablesBehind(metadata: EntityMetadata): EntityMetadata[] {
  const known = behind.get(metadata);
  if (known) return known;
  const tables = new Set([metadata]);
  for (const { relations } of tables) {
    for (const { isEager, onDelete, inverseEntityMetadata, junctionEntityMetadata } of relations) {
      if (isEager || onDelete) tables.add(inverseEntityMetadata);
      if (isEager && junctionEntityMetadata) tables.add(junctionEntityMetadata);
    }
  }
  behind.set(metadata, [...tables]);
  return [...tables];
}
