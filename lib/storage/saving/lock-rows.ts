import type { Binding } from '../binding';
import type { OpenItems } from '../changes/change';
import { openItemsQuery, readOpenItems } from '../changes/open-items';
import type { RawRow } from '../dialects/statement';
import type { ColumnField } from '../rows/row-shape';
import { type LockedRow, readRows } from '../rows/row-sql';
import type { Store } from '../store';
import { flatten, groupBy } from '../tables/chunks';
import type { Transaction } from '../transactions/transaction';
import type { EntityWrite } from './entity-write';

export interface Locked {
  readonly row: LockedRow | null;
  readonly open: OpenItems | undefined;
}

/** Locks entities' rows and reads `fields`. With `readsItems`, their open work and jobs are read straight after. */
export async function lockEntities(
  store: Store,
  transaction: Transaction,
  binding: Binding,
  entities: readonly object[],
  fields: readonly ColumnField[],
  lock: string,
  readsItems: boolean,
): Promise<Locked[]> {
  const { shape } = binding;
  const spellings = readsItems ? entities.map((entity) => shape.key.spellings(entity)) : [];
  let items: OpenItems[] = [];
  const read = (records: RawRow[]): void => void (items = readOpenItems(records, spellings));
  const along = readsItems ? { query: openItemsQuery(store, binding, flatten(spellings)), read } : undefined;
  const rows = await readRows(store, transaction, shape, entities, fields, { lock, along });
  return rows.map((row, position) => {
    const asked = spellings[position];
    // The lock may have shown that the database spells the key otherwise.
    const isAsked = asked && asked.length === shape.key.spellings(entities[position] as object).length;
    return { row, open: isAsked ? items[position] : undefined };
  });
}

async function lockGroup(
  store: Store,
  transaction: Transaction,
  binding: Binding,
  writes: readonly EntityWrite[],
): Promise<void> {
  const { dialect } = store;
  const { shape, guarded, bareFields } = binding;
  // TypeORM would compare with an old row, and skip a change back to a value of that row.
  const fields = transaction.readsOldRows
    ? shape.columns.filter(
        (field) => guarded.includes(field) || (field.column.isSelect && bareFields.has(field)),
      )
    : guarded;
  const read = async (some: readonly EntityWrite[], lock: string, readsItems: boolean): Promise<void> => {
    const entities = some.map(({ entity }) => entity);
    const locked = await lockEntities(store, transaction, binding, entities, fields, lock, readsItems);
    some.forEach((write, position) => {
      const { row, open } = locked[position] as Locked;
      write.row = row;
      write.open = open;
      if (!write.rowId || !shape.key.hasOneSpelling) write.rowId = shape.key.identify(write.entity);
    });
  };
  // Locking a key that has no row would lock the gap that other inserts need, so MySQL first looks.
  const unsure = dialect.readsFromSnapshot ? writes.filter(({ snapshot }) => !snapshot) : [];
  if (unsure.length > 0) await read(unsure, '', false);
  const present = unsure.length > 0 ? writes.filter(({ row }) => row !== null) : writes;
  // Where it costs no round trip, the read phase's first query goes with the lock.
  const readsItems = transaction.combinesQueries && store.hasFollowers(binding);
  if (present.length > 0) await read(present, dialect.forUpdate, readsItems);
}

/** The lock phase: locks the rows that are not locked yet, and reads their guarded columns. */
export async function lockRows(
  store: Store,
  transaction: Transaction,
  writes: readonly EntityWrite[],
): Promise<void> {
  const wanted = writes.filter((write) => {
    if (write.row !== undefined) return false;
    if (write.binding.shape.key.of(write.entity) !== undefined) return true;
    // A loaded entity with no key was selected without it, and saving it would insert a twin.
    if (write.snapshot && (write.entityState.unsaved || write.entityState.firing))
      write.binding.shape.key.stored(write.entity);
    write.row = null;
    return false;
  });
  const groups = [...groupBy(wanted, ({ binding }) => binding)].sort(([left], [right]) =>
    left.key < right.key ? -1 : 1,
  );
  for (const [binding, group] of groups) await lockGroup(store, transaction, binding, group);
}
