import { WriteIgnored } from '../../errors';
import type { ChangeSet, RowUpdate, TableUpdate } from '../changes/change-set';
import type { Database } from '../dialects/send';
import { type RawRow, returnedAs, type Write } from '../dialects/statement';
import type { ColumnField } from '../rows/row-shape';
import { chunksWithin, flatten, groupBy, PARAMETER_BUDGET, TEXT_BUDGET, textLength } from '../tables/chunks';
import type { Transaction } from '../transactions/transaction';
import { areAlike, rowWrite } from './row-write';

/** What the database set in one change set's row. */
export type Returned = readonly (readonly [ColumnField, unknown])[];

const WRITES_PER_STATEMENT = 200;
const ROWS_PER_UPDATE = 1_000;

/** A write with what it came from. */
interface Planned {
  readonly write: Write;
  readonly rows?: readonly RowUpdate[];
  readonly checked?: TableUpdate['checked'];
}

function planRows(database: Database, transaction: Transaction, sets: readonly ChangeSet[]): Planned[] {
  const groups: RowUpdate[][] = [];
  for (const { row } of sets) {
    if (!row) continue;
    const last = groups.at(-1);
    if (last && last.length < ROWS_PER_UPDATE && areAlike(last[0] as RowUpdate, row)) last.push(row);
    else groups.push([row]);
  }
  return groups.map((rows) => ({ write: rowWrite(database, transaction, rows), rows }));
}

function planUpdate(alike: ChangeSet['updates']): Planned {
  const { table, update } = alike[0] as ChangeSet['updates'][number];
  const { changes, where, checked } = update;
  const ids = flatten(alike.map((entry) => entry.update.ids));
  const condition = `{id} ${ids.length === 1 ? '= ?' : 'IN (...)'}${where ? ` AND (${where.sql})` : ''}`;
  const values = [ids.length === 1 ? ids[0] : ids, ...(where?.parameters ?? [])];
  const { sql, parameters } = changes
    ? table.updateStatement(changes as never, condition, values)
    : table.statement(`DELETE FROM {table} WHERE ${condition}`, values);
  return { write: { sql, parameters, prepareAs: '', rows: checked ? ids.length : undefined }, checked };
}

/** The entity's row comes first, and then the rows that exist, so that locks are taken in their one order. */
function plan(database: Database, transaction: Transaction, sets: readonly ChangeSet[]): Planned[] {
  const planned = planRows(database, transaction, sets);
  const updates = flatten(sets.map((set) => set.updates));
  for (const alike of groupBy(updates, ({ table, update }) => update.changes ?? table).values())
    planned.push(planUpdate(alike));
  for (const [table, entries] of groupBy(flatten(sets.map((set) => set.inserts)), (entry) => entry.table)) {
    for (const write of table.insertStatements(entries.map(({ row }) => row as never)))
      planned.push({ write });
  }
  return planned;
}

/** The share of one statement's limits that a write takes. */
function weightOf({ write: { parameters } }: Planned): number {
  return Math.max(
    1 / WRITES_PER_STATEMENT,
    parameters.length / PARAMETER_BUDGET,
    textLength(parameters) / TEXT_BUDGET,
  );
}

function collect(planned: readonly Planned[], record: RawRow, into: Map<RowUpdate, Returned>): void {
  planned.forEach(({ rows = [] }, position) => {
    for (const row of rows) {
      if (row.returning.length > 0)
        into.set(
          row,
          row.returning.map((field, column) => [field, field.hydrate(record[returnedAs(position, column)])]),
        );
    }
  });
}

/**
 * Stores change sets, and checks that each row took its write. With `last`, nothing follows in the transaction.
 * Resolves undefined, with nothing written, if the first write of a single change set did not find its row as expected.
 */
export async function write(
  database: Database,
  transaction: Transaction,
  sets: readonly ChangeSet[],
  last = false,
): Promise<Returned[] | undefined> {
  const planned = plan(database, transaction, sets);
  const statements = chunksWithin(planned, weightOf, 1);
  const returned = new Map<RowUpdate, Returned>();
  for (const statement of statements) {
    const writes = statement.map(({ write }) => write);
    const result = await transaction.write(writes, last && statements.length === 1);
    const missed = result.missed && statement[writes.indexOf(result.missed)];
    if (typeof missed?.checked === 'function') throw missed.checked();
    if (missed && missed === planned[0] && sets.length === 1) return undefined;
    if (missed) throw new WriteIgnored(missed.rows?.[0]?.binding.model.name ?? 'row');
    collect(statement, result.returned, returned);
  }
  for (const { announcements } of sets)
    for (const announcement of announcements) transaction.afterCommit(announcement);
  return sets.map(({ row }) => (row && returned.get(row)) ?? []);
}
