import type { Chart } from '../../../flowchart/chart';
import type { Binding } from '../../binding';
import type { NewHistoryRow } from '../../history/history-row';
import type { ColumnField } from '../../rows/row-shape';
import { columnName, keyCondition } from '../../rows/row-sql';
import type { Store } from '../../store';
import { historySchema } from '../../tables/history-table';
import { automaticSettings } from '../write-directly';

/** The SQL of one chart's quick move, made once. */
export interface Statements {
  /** Takes the new state, the key, the old state, and the old version if there is one. */
  readonly update: string;
  /** Takes `historyValues`. Undefined for a chart with no history. */
  readonly insert: string | undefined;
  /** Both as one statement that returns a row if it moved, where the database can. */
  readonly combined: string | undefined;
  /** The whole transaction as one statement, where the database can. Its result is a list if it moved. */
  readonly compound: string | undefined;
  readonly updatedAt: ColumnField | undefined;
  /** Takes the key. */
  readonly selectUpdatedAt: string | undefined;
}

const HISTORY_COLUMNS = [
  'subjectType',
  'subjectId',
  'chart',
  'action',
  'fromState',
  'toState',
  'byType',
  'byId',
  'byValue',
  'note',
  'input',
  'at',
] as const satisfies readonly (keyof NewHistoryRow)[];

export const historyValues = (row: NewHistoryRow): unknown[] => HISTORY_COLUMNS.map((column) => row[column]);

function build(store: Store, binding: Binding, chart: Chart): Statements {
  const { dialect } = store;
  const { table, shape } = binding;
  const name = ({ column }: ColumnField): string => columnName(store, column);
  const state = name(binding.stateField(chart));
  const key = keyCondition(store, binding);
  const settings = [`${state} = ?`, ...automaticSettings(store, binding)].join(', ');
  const update = `UPDATE ${table} SET ${settings} WHERE ${key} AND ${state} = ?${shape.version ? ` AND ${name(shape.version)} = ?` : ''}`;
  const into = store
    .table(historySchema)
    .fragment(`INSERT INTO {table} (${HISTORY_COLUMNS.map((column) => `{${column}}`).join(', ')})`);
  const values = HISTORY_COLUMNS.map(() => '?').join(', ');
  const updatedAt = shape.columns.find(({ column }) => column.isUpdateDate);
  const moved = `WITH moved AS (${update} RETURNING ${updatedAt ? name(updatedAt) : '1'})`;
  const recorded = chart.history ? `, recorded AS (${into} SELECT ${values} FROM moved)` : '';
  const insert = chart.history ? `${into} VALUES (${values})` : undefined;
  const selectUpdatedAt = updatedAt && `SELECT ${name(updatedAt)} FROM ${table} WHERE ${key}`;
  const { when } = dialect;
  const then = [...(insert ? [insert] : []), selectUpdatedAt ?? 'SELECT 1'];
  return {
    update: dialect.placeholders(update),
    insert: insert && dialect.placeholders(insert),
    combined: dialect.writesInWith
      ? dialect.placeholders(`${moved}${recorded} SELECT * FROM moved`)
      : undefined,
    compound: when?.('TRUE', ['START TRANSACTION', update, when('ROW_COUNT() = 1', then), 'COMMIT']),
    updatedAt,
    selectUpdatedAt: selectUpdatedAt && dialect.placeholders(selectUpdatedAt),
  };
}

const built = new WeakMap<Binding, Statements[]>();

export function statementsFor(store: Store, binding: Binding, chart: Chart): Statements {
  let all = built.get(binding);
  if (!all) built.set(binding, (all = []));
  return (all[chart.index] ??= build(store, binding, chart));
}
