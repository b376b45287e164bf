import type { Dialect } from '../storage/dialects/dialect';
import type { WorkRow } from '../storage/tables/work-tables';
import { SORT_KEY } from '../storage/work/inbox-keys';
import { allOf, type Condition, where } from './condition';
import type { WorkOrder } from './types';

/** One order of open items. An index has each queue's items in it, so a page costs the same however many there are. */
export interface Order {
  /** What the `next` of a page looks like. */
  readonly cursor: RegExp;
  /** The index's columns after the queue. */
  readonly columns: readonly string[];
  /** What orders the items of several ranges, before their ids. */
  readonly place: string;
  readonly direction: '' | ' DESC';
  cursorOf(row: WorkRow): string;
  /** The index ranges that hold the items behind a cursor, which is empty for the first page. */
  rangesAfter(cursor: string, dialect: Dialect): Condition[];
}

const OPEN = where('{queue} IS NOT NULL');
const NO_DEADLINE = Number.MAX_SAFE_INTEGER;

/** Spelt out, since MariaDB uses no index for a comparison of tuples. */
function beyond(column: string, sign: '<' | '>', cursor: string): Condition {
  const [, time, id] = cursor.split('_');
  return allOf([
    OPEN,
    where(`${column} ${sign}= ? AND (${column} ${sign} ? OR {id} ${sign} ?)`, Number(time), Number(time), id),
  ]);
}

function byTime(name: WorkOrder, timeOf: (row: WorkRow) => number): Pick<Order, 'cursor' | 'cursorOf'> {
  return {
    cursor: new RegExp(`^${name}_-?\\d{1,16}_[\\da-f-]{36}$`),
    cursorOf: (row) => `${name}_${timeOf(row)}_${row.id}`,
  };
}

function byAge(name: 'oldest' | 'newest'): Order {
  return {
    ...byTime(name, ({ openedAt }) => openedAt),
    columns: ['{openedAt}', '{id}'],
    place: '{openedAt}',
    direction: name === 'newest' ? ' DESC' : '',
    rangesAfter: (cursor) => [cursor ? beyond('{openedAt}', name === 'newest' ? '<' : '>', cursor) : OPEN],
  };
}

export const ORDERS: Readonly<Record<WorkOrder, Order>> = {
  priority: {
    cursor: SORT_KEY,
    columns: ['{sortKey}'],
    place: '{sortKey}',
    direction: '',
    cursorOf: ({ sortKey }) => sortKey as string,
    rangesAfter: (cursor) => [where('{sortKey} > ?', cursor)],
  },
  deadline: {
    ...byTime('deadline', ({ deadlineAt }) => deadlineAt ?? NO_DEADLINE),
    columns: ['{deadlineAt}', '{id}'],
    place: `COALESCE({deadlineAt}, ${NO_DEADLINE})`,
    direction: '',
    // Databases differ on where nulls sort, so the items with no deadline are a range of their own.
    rangesAfter(cursor, { sortsNullRanges }) {
      const [, time, id] = cursor.split('_');
      const isPast = Number(time) === NO_DEADLINE;
      // An alternative that no row meets keeps such a database reading the index in order.
      const orNone = sortsNullRanges ? ` OR {deadlineAt} < -${NO_DEADLINE}` : '';
      const without = allOf([OPEN, where(`{deadlineAt} IS NULL AND {id} > ?${orNone}`, isPast ? id : '')]);
      if (isPast) return [without];
      return [
        cursor ? beyond('{deadlineAt}', '>', cursor) : allOf([OPEN, where('{deadlineAt} IS NOT NULL')]),
        without,
      ];
    },
  },
  oldest: byAge('oldest'),
  newest: byAge('newest'),
};
