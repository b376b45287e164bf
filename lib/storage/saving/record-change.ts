import { WorkNotOpen } from '../../errors';
import { entityStateOf } from '../../mixin/entity-state';
import type { Change, Subject } from '../change';
import type { LockedRow } from '../rows/row-sql';
import type { Store } from '../store';
import { adoptTasks } from '../work/load-work';
import { writeMirrors } from '../work/mirrors';
import { WorkBook } from '../work/work-book';
import { isMove, type Step } from './plan-steps';

/** Stores a book's changes, and brings the instance and its mirror columns up to date. */
export async function closeBook(store: Store, book: WorkBook, row: LockedRow | undefined): Promise<void> {
  const changed = await book.write();
  if (changed) await writeMirrors(store, book.subject, row, changed);
  adoptTasks(book.subject.entity, book.editor.tasks);
}

/** Plays moves and assignments on the stored work. `row` is undefined for an insert. */
export async function recordWork(
  store: Store,
  subject: Subject,
  steps: readonly Step[],
  row: LockedRow | undefined,
  { deleted, workless }: { deleted: boolean; workless: boolean },
): Promise<void> {
  const { workchart } = subject.binding.model;
  if (!workchart) return;
  const closing = steps.some((step) => isMove(step) && step.to.final);
  if (row && !closing && !steps.some((step) => !isMove(step) || workchart.followsState)) return;

  const snapshot = row && entityStateOf(subject.entity).storedTasks;
  const play = (book: WorkBook): void => {
    for (const step of steps) {
      if (isMove(step)) {
        // A repair into the row's own state opens what that state calls for, as for a row older than its chart.
        const from = step.action === null && step.from === step.to.name ? null : step.from;
        if (!deleted) book.editor.follow(step.chart, from, step.to);
      } else if (deleted) {
        throw new WorkNotOpen(
          `This ${workchart.className} is soft-removed, so it takes no work. Recover it first.`,
        );
      } else {
        if (snapshot) book.checkOwner(step.delegate.name, snapshot);
        book.editor.assign(step);
      }
    }
  };
  const blank = workless ? undefined : WorkBook.blank(store, subject, !row);
  if (blank) play(blank);
  if (blank && (await blank.writeFirst())) {
    const { tasks } = blank.editor;
    await writeMirrors(store, subject, row, tasks);
    return adoptTasks(subject.entity, tasks);
  }
  const book = workless
    ? WorkBook.empty(store, subject)
    : await WorkBook.open(store, subject, { inserted: !row, closing });
  play(book);
  await closeBook(store, book, row);
}

export async function tellExtensions(store: Store, change: Change): Promise<void> {
  for (const extension of store.extensions) {
    if (extension.follows?.(change.binding)) await extension.afterChange?.(change);
  }
}
