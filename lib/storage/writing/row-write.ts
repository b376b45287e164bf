import type { RowUpdate, Settings } from '../changes/change-set';
import type { Database } from '../dialects/send';
import type { Write } from '../dialects/statement';
import type { Transaction } from '../transactions/transaction';

const areSame = <T>(left: readonly T[], right: readonly T[], same: (left: T, right: T) => boolean): boolean =>
  left === right ||
  (left.length === right.length && left.every((item, position) => same(item, right[position] as T)));

const isSameSetting = (left: Settings[number], right: Settings[number]): boolean =>
  left[0] === right[0] && left[1] === right[1];

/** Whether one UPDATE serves both. It reads back from its first row only, which is enough for the update date. */
export function areAlike(left: RowUpdate, right: RowUpdate): boolean {
  return (
    left.binding === right.binding &&
    left.advances === right.advances &&
    areSame(left.expected ?? [], right.expected ?? [], isSameSetting) &&
    areSame(left.returning, right.returning, (one, other) => one === other && one.column.isUpdateDate) &&
    areSame(left.settings, right.settings, isSameSetting)
  );
}

/** Builds one UPDATE for one or more entity rows that get the same change. */
export function rowWrite(
  { dialect, dataSource }: Database,
  transaction: Transaction,
  updates: readonly RowUpdate[],
): Write {
  const { binding, rowId, settings, expected, advances, returning } = updates[0] as RowUpdate;
  const { table, key } = binding.shape;
  const parameters = settings.map(([, value]) => value);
  const assignments = settings.map(([{ sqlName }]) => `${sqlName} = ?`);
  if (advances) assignments.push(...binding.automaticSettings);
  let sql = `UPDATE ${table} SET ${assignments.join(', ')} WHERE ${key.condition(updates.length)}`;
  for (const update of updates) parameters.push(...update.rowId.parameters);
  for (const [{ sqlName }, value] of expected ?? []) {
    sql += value === null ? ` AND ${sqlName} IS NULL` : ` AND ${sqlName} = ?`;
    if (value !== null) parameters.push(value);
  }
  // The lock has shown the types of the selectable columns, which a migration cannot change while it is held.
  const isTyped = updates.length === 1 && settings.every(([{ column }]) => column.isSelect);
  const isChecked =
    expected !== undefined ||
    (binding.countsWrites && (dialect.countsMatchedRows?.(dataSource.options) ?? true));
  const from = { sql: `FROM ${table} WHERE ${key.condition(1)}`, parameters: rowId.parameters };
  return {
    sql,
    parameters,
    prepareAs: isTyped ? transaction.columnTypesOf(table) : undefined,
    rows: isChecked ? updates.length : undefined,
    returning: returning.length > 0 ? { columns: returning.map(({ sqlName }) => sqlName), from } : undefined,
  };
}
