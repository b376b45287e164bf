import { lendersOf } from '../workchart/task';
import type { LockedWorkItem } from './locked-work-item';
import type { WorkContext } from './work-context';

/** Gives an item back to its lender. With none, or one who has been deleted or is barred by now, it goes to its queue. */
export async function handBack(
  { directory }: WorkContext,
  { editor, task, transaction }: LockedWorkItem,
  by: object | null,
  note: string | undefined,
  loan: 'done' | 'declined',
): Promise<void> {
  const lenders = lendersOf(task);
  const last = lenders.at(-1);
  const found = last && (await directory.reread(last, transaction.manager));
  const lender = found && !editor.barOn(task, found) ? last : null;
  // An assignment that is not marked as part of a loan ends all earlier loans.
  editor.hand(task, {
    assignedTo: lender,
    assignedBy: by,
    note,
    loan: lender || lenders.length === 1 ? loan : undefined,
  });
}
