import type { QueryRunner } from 'typeorm';
import { type Database, send } from '../dialects/send';
import type { RawRow, Statement } from '../dialects/statement';
import { chunksOf, flatten } from '../tables/chunks';
import type { Transaction } from '../transactions/transaction';
import type { ColumnField, RowShape } from './row-shape';

/** Some columns of a stored row, as an entity would hold them, by their field's slot. */
export type LockedRow = readonly unknown[];

export interface ReadRowsOptions {
  /** A locking clause of the dialect, such as `forUpdate`. */
  readonly lock?: string;
  /** A query to run after the rows are locked, in the same round trip where the database can. */
  readonly along?: { readonly query: Statement; read(records: RawRow[]): void } | undefined;
}

const selections = new WeakMap<readonly ColumnField[], Map<string, string>>();

function selectionOf(
  { dialect }: Database,
  shape: RowShape,
  fields: readonly ColumnField[],
  lock: string,
): string {
  let known = selections.get(fields);
  if (!known) selections.set(fields, (known = new Map<string, string>()));
  const name = `${shape.table}${lock}`;
  let selection = known.get(name);
  if (selection === undefined) {
    const columns = new Set([...shape.key.names, ...fields.map((field) => field.sqlName)]);
    const readable = shape.columns.filter(({ column }) => column.isSelect && !column.isVirtualProperty);
    if (lock && dialect.lockFacts) columns.add(dialect.lockFacts(readable.map((field) => field.sqlName)));
    known.set(name, (selection = `SELECT ${[...columns].join(', ')} FROM ${shape.table} WHERE `));
  }
  return selection;
}

/**
 * Reads some columns of entities' rows, in their order; null where there is no row. It joins no other table, and
 * tells each entity how the database spells its key.
 */
export async function readRows(
  database: Database,
  transaction: Transaction,
  shape: RowShape,
  entities: readonly object[],
  fields: readonly ColumnField[],
  { lock = '', along }: ReadRowsOptions = {},
): Promise<(LockedRow | null)[]> {
  const { key } = shape;
  const rows: (LockedRow | null)[] = [];
  for (const chunk of chunksOf(entities, key.batchSize)) {
    // One order for everyone, so that two saves of the same rows do not deadlock.
    const order = chunk.length > 1 ? ` ORDER BY ${key.names.join(', ')}` : '';
    const sql = `${selectionOf(database, shape, fields, lock)}${key.condition(chunk.length)}${order}${lock}`;
    const query = { sql, parameters: flatten(chunk.map((entity) => key.parameters(entity))) };
    const also = rows.length + chunk.length === entities.length ? along : undefined;
    const [records = [], others = []] = await transaction.query(also ? [query, also.query] : [query]);
    also?.read(others);
    if (records[0]) transaction.learn(shape.table, records[0]);

    const [only] = chunk.length === 1 ? records : [];
    if (only) {
      key.learnSpelling(chunk[0] as object, key.ofRecord(only) as string);
      rows.push(hydrate(fields, only));
      continue;
    }
    const byKey = new Map(records.map((record) => [key.ofRecord(record) as string, record]));
    const found = chunk.map((entity) => byKey.get(key.of(entity) as string));
    const isAmbiguous = new Set(found.filter(Boolean)).size < records.length;
    for (const [position, record] of found.entries()) {
      if (record || !isAmbiguous) rows.push(record ? hydrate(fields, record) : null);
      // Only the database knows which of the other rows a key of another spelling stands for.
      else
        rows.push(
          ...(await readRows(database, transaction, shape, [chunk[position] as object], fields, { lock })),
        );
    }
  }
  return rows;
}

/**
 * Reads rows that this transaction holds already. Only MySQL needs a lock to see them as they are, and on PostgreSQL
 * one would hide a row that the role may no longer update.
 */
export function readBack(
  database: Database,
  transaction: Transaction,
  shape: RowShape,
  entities: readonly object[],
  fields: readonly ColumnField[],
): Promise<(LockedRow | null)[]> {
  const { readsFromSnapshot, forUpdate } = database.dialect;
  return readRows(database, transaction, shape, entities, fields, {
    lock: readsFromSnapshot ? forUpdate : '',
  });
}

/** Asks how the database spells the key of an instance that was never loaded or saved. */
export async function learnSpelling(
  database: Database,
  runner: QueryRunner,
  shape: RowShape,
  entity: object,
): Promise<void> {
  const { key, table } = shape;
  if (key.hasOneSpelling || !key.stub(key.of(entity) as string)) return;
  const sql = `SELECT ${key.names.join(', ')} FROM ${table} WHERE ${key.condition(1)}`;
  const [record] = (await send(database, runner, { sql, parameters: key.parameters(entity) })).records;
  if (record) key.learnSpelling(entity, key.ofRecord(record) as string);
}

function hydrate(fields: readonly ColumnField[], record: RawRow): LockedRow {
  const row: unknown[] = [];
  for (const field of fields) row[field.slot] = field.hydrate(record[field.column.databaseName]);
  return row;
}
