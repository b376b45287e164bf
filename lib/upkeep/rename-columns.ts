import type { Binding } from '../storage/binding';
import { ChangeSet, type RowUpdate } from '../storage/changes/change-set';
import type { RawRow } from '../storage/dialects/statement';
import type { RowId } from '../storage/rows/row-key';
import type { ColumnField } from '../storage/rows/row-shape';
import { groupBy } from '../storage/tables/chunks';
import { type NameMap, renamed, type Renames } from './renames';

/** A column of the user's that holds names. `rewrite` gives undefined for a value that stays. */
export interface NamingColumn {
  readonly field: ColumnField;
  rewrite(value: unknown): unknown;
}

function renameKeys(delegates: NameMap, value: unknown, isJson: boolean): unknown {
  let mirror: unknown = value;
  try {
    if (!isJson) mirror = JSON.parse(value as string);
  } catch {
    // It is the application's own text, and no mirror.
    return undefined;
  }
  const entries = typeof mirror === 'object' && mirror !== null ? Object.entries(mirror) : [];
  if (!entries.some(([name]) => delegates.has(name))) return undefined;
  const result = Object.fromEntries(entries.map(([name, owner]) => [renamed(delegates, name), owner]));
  return isJson ? result : JSON.stringify(result);
}

/** The state column and the mirrors. Values are compared here and not in SQL, where an enum may have lost the old name. */
export function namingColumns(
  binding: Binding,
  { covered, chart, states, delegates }: Renames,
): NamingColumn[] {
  // A subclass may have a mirror that its parent lacks.
  const all = new Map(covered.flatMap((one) => one.mirrors).map((mirror) => [mirror.field.sqlName, mirror]));
  const mirrors = (delegates.size > 0 ? [...all.values()] : []).map(({ field, isJson }) => ({
    field,
    rewrite: (value: unknown) => renameKeys(delegates, value, isJson),
  }));
  if (!chart) return mirrors;
  const rewrite = (value: unknown): unknown => {
    // A char(n) column gives its values back padded.
    const name =
      states.get(String(value)) ??
      (chart.stateByValue.has(value) ? undefined : states.get(String(value).trimEnd()));
    return name === undefined ? undefined : chart.stateByValue.get(name)?.name;
  };
  return [{ field: binding.stateField(chart), rewrite }, ...mirrors];
}

/** The writes for one page of rows. They set neither a version nor an update date. */
export function renameColumns(
  binding: Binding,
  columns: readonly NamingColumn[],
  records: readonly RawRow[],
): ChangeSet[] {
  const { key } = binding.shape;
  const updates = records.flatMap((record): RowUpdate[] => {
    const settings = columns.flatMap((column) => {
      const { field } = column;
      const value = column.rewrite(field.hydrate(record[field.column.databaseName]));
      return value === undefined ? [] : [[field, field.parameter(value)] as const];
    });
    if (settings.length === 0) return [];
    const rowId = key.identify(key.stub(key.ofRecord(record) as string) as object) as RowId;
    return [{ binding, rowId, settings, advances: false, returning: [] }];
  });
  // The writer joins neighbours that get the same values.
  const alike = groupBy(updates, ({ settings }) => JSON.stringify(settings.map(([, value]) => value)));
  return [...alike.values()].flat().map((row) => Object.assign(new ChangeSet(), { row }));
}
