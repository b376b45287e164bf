import type { QueryRunner } from 'typeorm';
import { InvalidArgument } from '../errors';
import { instantOf } from '../storage/history/timeline';
import type { Store } from '../storage/store';
import { workSchema } from '../storage/tables/work-tables';
import { toMilliseconds } from '../time/duration';
import { readChoice, readOptions } from './arguments';
import { allOf, type Condition, where } from './condition';
import { Figures, type Outcome } from './figures';
import { BY, type By, KEY_COLUMNS, type KeyRow, keyText, loadKeys } from './keys';
import { ofTypes, readScope, SCOPE_KEYS } from './scope';
import type { WorkReport, WorkReportOptions } from './types';
import type { Workplace } from './workplace';

const PAGE = 5_000;
const MAX_PERIODS = 1_000;
const TIMES = ['goalAt', 'deadlineAt', 'handledIn', 'finishedAt'] as const;

type Finished = Outcome & KeyRow & { readonly id: string };

async function* finishedRows(
  store: Store,
  runner: QueryRunner,
  conditions: readonly Condition[],
  from: number,
  by: By | undefined,
): AsyncGenerator<Finished[]> {
  const columns = ['id', ...TIMES, ...(by ? KEY_COLUMNS[by] : [])]
    .map((name) => `{${name}} AS ${store.dataSource.driver.escape(name)}`)
    .join(', ');
  const read = async (place: Condition, order: string): Promise<Finished[]> => {
    const { sql, parameters } = allOf([place, ...conditions]);
    const { records } = await store
      .table(workSchema)
      .run(runner, `SELECT ${columns} FROM {table} WHERE ${sql} ORDER BY ${order} LIMIT ${PAGE}`, parameters);
    for (const record of records)
      for (const name of TIMES) if (record[name] !== null) record[name] = Number(record[name]);
    return records as unknown as Finished[];
  };
  for (let start = from; ;) {
    let rows = await read(where('{finishedAt} >= ?', start), '{finishedAt}, {id}');
    yield rows;
    if (rows.length < PAGE) return;
    // A bulk move finishes any number at one instant. They are read by id, or each page would pass those before.
    const { finishedAt } = rows.at(-1) as Finished;
    while (rows.length === PAGE) {
      rows = await read(where('{finishedAt} = ? AND {id} > ?', finishedAt, rows.at(-1)?.id), '{id}');
      yield rows;
    }
    start = finishedAt + 1;
  }
}

function readPeriods(
  { every, from: start }: WorkReportOptions<By>,
  from: number,
  to: number,
): { length: number; count: number } {
  if (every === undefined) return { length: Infinity, count: 0 };
  if (start === undefined) throw new InvalidArgument('"every" needs "from", where the first period starts.');
  let length;
  try {
    length = toMilliseconds(every, '"every"');
  } catch (error) {
    throw new InvalidArgument((error as Error).message);
  }
  const count = Math.max(1, Math.ceil((to - from) / length));
  if (count <= MAX_PERIODS) return { length, count };
  throw new InvalidArgument(
    `A report may have ${MAX_PERIODS} periods. Make "every" longer, or the range shorter.`,
  );
}

export async function report(
  workplace: Workplace,
  given: WorkReportOptions<By> | undefined,
): Promise<WorkReport> {
  const { store } = workplace;
  const options = readOptions('report', given, [...SCOPE_KEYS, 'from', 'to', 'every', 'by']);
  const by = options.by === undefined ? undefined : readChoice('by', options.by, BY);
  const from = options.from === undefined ? Number.MIN_SAFE_INTEGER : instantOf('from', options.from);
  const to = instantOf('to', options.to ?? store.now());
  if (from > to) throw new InvalidArgument('"from" is after "to". Swap them.');
  const { length, count } = readPeriods(options, from, to);
  const scope = readScope(workplace, options);
  const conditions = [where('{finishedAt} <= ?', to), ofTypes(scope.subjectTypes), ...scope.conditions];

  const total = new Figures();
  const periods = Array.from({ length: count }, () => new Figures());
  const parts = new Map<string, { row: KeyRow; figures: Figures }>();
  const keyOf = by && keyText(workplace, by);
  const add = (row: Finished): void => {
    total.add(row);
    periods[Math.min(Math.floor((row.finishedAt - from) / length), count - 1)]?.add(row);
    if (!keyOf) return;
    const key = keyOf(row);
    if (!parts.has(key)) parts.set(key, { row, figures: new Figures() });
    parts.get(key)?.figures.add(row);
  };

  return await store.transactions.read(async (runner) => {
    for await (const rows of finishedRows(store, runner, conditions, from, by)) rows.forEach(add);
    const found = [...parts.values()];
    const keys = by
      ? await loadKeys(
          workplace,
          runner,
          by,
          found.map(({ row }) => row),
        )
      : [];
    return {
      ...total.result(),
      periods: periods.map((figures, position) => ({
        from: new Date(from + position * length),
        to: new Date(Math.min(from + (position + 1) * length, to)),
        ...figures.result(),
      })),
      breakdown: found
        .map(({ figures }, position) => ({ ...keys[position], ...figures.result() }))
        .sort((left, right) => right.completed - left.completed),
    };
  }, options.manager);
}
