import { InvalidArgument } from '../errors';
import { readChoice } from '../flowchart/read-option';
import { instantOf } from '../storage/history/timeline';
import { toMilliseconds } from '../time/duration';
import { readOptions } from './arguments';
import { allOf, type Condition, where } from './condition';
import { NO_FIGURES, readFigures } from './figures';
import { BY, type By, keyOf, loadKeys, partOf, ranked } from './keys';
import { finishedOf, ofTypes, readItemFilter, SCOPE_KEYS } from './item-filter';
import type { WorkReport, WorkReportOptions } from './types';
import type { WorkContext } from './work-context';

const MAX_PERIODS = 1_000;

interface Periods {
  readonly starts: readonly number[];
  /** The start of an item's period. */
  readonly key: Condition;
}

function readPeriods(
  { every, from: given }: WorkReportOptions<By>,
  from: number,
  to: number,
): Periods | undefined {
  if (every === undefined) return undefined;
  if (given === undefined) throw new InvalidArgument('"every" needs "from", where the first period starts.');
  let length: number;
  try {
    length = toMilliseconds(every, '"every"');
  } catch (error) {
    throw new InvalidArgument((error as Error).message, { cause: error });
  }
  const count = Math.max(1, Math.ceil((to - from) / length));
  if (length === 0 || count > MAX_PERIODS)
    throw new InvalidArgument(
      `A report may have ${MAX_PERIODS} periods. Make "every" longer, or the range shorter.`,
    );
  const last = from + (count - 1) * length;
  const start = 'CASE WHEN {finishedAt} >= ? THEN ? ELSE {finishedAt} - ({finishedAt} - ?) % ? END';
  return {
    starts: Array.from({ length: count }, (_, position) => from + position * length),
    key: partOf(where(start, last, last, from, length)),
  };
}

export async function report(
  workContext: WorkContext,
  given: WorkReportOptions<By> | undefined,
): Promise<WorkReport> {
  const { store } = workContext;
  const options = readOptions('report', given, [...SCOPE_KEYS, 'from', 'to', 'every', 'by']);
  const by = options.by === undefined ? undefined : readChoice('by', options.by, BY);
  const from = options.from === undefined ? Number.MIN_SAFE_INTEGER : instantOf('from', options.from);
  const to = instantOf('to', options.to ?? store.now());
  if (from > to) throw new InvalidArgument('"from" is after "to". Swap them.');
  const periods = readPeriods(options, from, to);
  const { subjectTypes, conditions, tenant } = await readItemFilter(workContext, options);
  const finished = allOf([
    where('{finishedAt} BETWEEN ? AND ?', from, to),
    ofTypes(subjectTypes),
    ...finishedOf(tenant),
    ...conditions,
  ]);

  return await store.transactions.read(async (runner) => {
    const [total] = await readFigures(store, runner, partOf(where('0')), finished);
    const timed = periods ? await readFigures(store, runner, periods.key, finished) : [];
    const byStart = new Map(timed.map(({ part, figures }) => [Number(part), figures]));
    const parts = by ? await readFigures(store, runner, keyOf(workContext, by), finished) : [];
    const split = ranked(parts, ({ figures }) => figures.completed);
    const keys = by ? await loadKeys(workContext, runner, by, split) : [];
    return {
      ...(total?.figures ?? NO_FIGURES),
      periods: (periods?.starts ?? []).map((start, position, starts) => ({
        from: new Date(start),
        to: new Date(starts[position + 1] ?? to),
        ...(byStart.get(start) ?? NO_FIGURES),
      })),
      breakdown: split.map(({ figures }, position) => ({ ...keys[position], ...figures })),
    };
  }, options.manager);
}
