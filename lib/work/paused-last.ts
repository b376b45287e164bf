import type { Subject } from '../storage/change';
import type { WrittenTask } from '../storage/extension';
import type { Store } from '../storage/store';
import { workSchema } from '../storage/tables/work-tables';
import { sortKeyOf } from '../storage/work/inbox-keys';
import { isOpen } from '../workchart/task';
import { type Condition, where } from './condition';

/** A sort key begins with 0, 1 or 2. Adding this to that digit puts an item behind all that are not paused. */
const PAUSED_OFFSET = 3;

/** The range of the index ends before the paused items. Those that an earlier release paused are still inside it. */
export const NOT_PAUSED: Condition = where('{sortKey} < ? AND {pausedAt} IS NULL', String(PAUSED_OFFSET));

/** Moves the paused ones among items that were just written to the end of their queues. */
export async function sortPausedLast(
  store: Store,
  { transaction }: Subject,
  written: readonly WrittenTask[],
): Promise<void> {
  for (const { after } of written) {
    if (!after.pausedAt || !isOpen(after)) continue;
    const sortKey = sortKeyOf(after).replace(/^\d/, (digit) => String(Number(digit) + PAUSED_OFFSET));
    await store.table(workSchema).update(transaction.runner, { sortKey }, '{id} = ?', [after.id]);
  }
}
