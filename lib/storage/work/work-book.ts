import { WorkTaken } from '../../errors';
import { entityStateOf } from '../../mixin/entity-state';
import { type CompiledWorkchart, delegateOf } from '../../workchart/compiled-workchart';
import { TaskEditor } from '../../workchart/task-editor';
import { currentAssignment, isOpen, NO_TASKS, openTask, type Task } from '../../workchart/task';
import type { Subject } from '../change';
import type { WrittenTask } from '../extension';
import { type Ref, sameRef } from '../references';
import type { Store } from '../store';
import { type WorkRow, workSchema } from '../tables/work-tables';
import { currentRows } from './current-rows';
import { readTasks } from './read-tasks';
import { type Holder, writeFirstTask, writeTasks } from './write-tasks';

export interface OpenOptions {
  /** The row was just inserted, so any work under its key is a predecessor's. */
  readonly inserted?: boolean;
  /** All open work is about to be finished, so none may be overlooked. */
  readonly closing?: boolean;
}

const isSame = (task: Task | undefined, row: WorkRow): boolean =>
  task?.id === row.id && task.revision === row.revision;

/** The stored work of one locked entity. Change its `ledger`, then `write()`. */
export class WorkBook {
  readonly editor: TaskEditor;
  private readonly workchart: CompiledWorkchart;

  private constructor(
    private readonly store: Store,
    readonly subject: Subject,
    private readonly stored: readonly Task[],
    private readonly lastPosition: number,
    private readonly isUnrivalled = false,
  ) {
    this.workchart = subject.binding.model.workchart as CompiledWorkchart;
    this.editor = new TaskEditor(this.workchart, subject.entity, stored, subject.at);
  }

  static async open(
    store: Store,
    subject: Subject,
    { inserted, closing }: OpenOptions = {},
  ): Promise<WorkBook> {
    const { owners, hasFourEyes } = subject.binding.model.workchart as CompiledWorkchart;
    const known = (inserted ? undefined : entityStateOf(subject.entity).storedTasks) ?? NO_TASKS;
    const lacksKnown = (rows: readonly WorkRow[]): boolean =>
      known.some((task) => !rows.some(({ id }) => id === task.id));
    const { rows, lock } = await currentRows(
      store,
      subject,
      (found) => !inserted && (closing === true || hasFourEyes || lacksKnown(found)),
    );
    const own = rows.filter(({ subjectId, removedAt }) => subjectId === subject.id && removedAt === null);
    // The instance already holds the traces and owners, unless someone changed them.
    const isKnown = own.length === known.length && own.every((row, position) => isSame(known[position], row));
    const tasks = isKnown
      ? known
      : await readTasks(store, subject.transaction.runner, own, () => owners, lock);
    const lastPosition = rows.at(-1)?.position ?? 0;
    const book = new WorkBook(store, subject, tasks, lastPosition);
    if (!inserted || tasks.length === 0) return book;
    await book.retire();
    return new WorkBook(store, subject, NO_TASKS, lastPosition);
  }

  /** The book of a subject that is known, under its lock, never to have had work. */
  static empty(store: Store, subject: Subject): WorkBook {
    return new WorkBook(store, subject, NO_TASKS, 0, true);
  }

  /**
   * A book that takes the copy's word that it has no work yet, and so reads nothing. End it with `writeFirst()`.
   * Undefined where the copy knows otherwise, or where a statement could not check its word.
   */
  static blank(store: Store, subject: Subject, inserted: boolean): WorkBook | undefined {
    const isBlank = inserted || entityStateOf(subject.entity).storedTasks?.length === 0;
    return isBlank && subject.transaction.freshReads ? new WorkBook(store, subject, NO_TASKS, 0) : undefined;
  }

  private get holder(): Holder {
    const { transaction, binding, id } = this.subject;
    return {
      transaction,
      kind: 'entity',
      subjectType: binding.key,
      subjectId: id,
      isUnrivalled: this.isUnrivalled,
    };
  }

  /** Refuses to go on if the task's owner is no longer the one in `seen`. */
  checkOwner(delegate: string, seen: readonly Task[]): void {
    const ownerIn = (tasks: readonly Task[]): Ref | null => {
      const owner = currentAssignment(openTask(tasks, delegate))?.assignedTo;
      return owner ? this.store.references.ofOwner(this.workchart.owners, owner) : null;
    };
    if (seen === this.stored || sameRef(ownerIn(seen), ownerIn(this.stored))) return;
    const name = (ref: Ref | null): string => (ref ? `${ref.type} ${ref.id}` : 'nobody');
    throw new WorkTaken(
      `${this.workchart.className}.${delegate} was with ${name(ownerIn(seen))} when this copy saw it, ` +
        `and is now with ${name(ownerIn(this.stored))}. Reload it and try again.`,
    );
  }

  /** Stores what changed in the ledger. Resolves the tasks as they now stand, or undefined if none changed. */
  async write(): Promise<readonly Task[] | undefined> {
    const { store, subject, editor } = this;
    for (const extension of store.extensions)
      if (extension.beforeWork) await extension.beforeWork(subject, editor);
    if (editor.tasks === this.stored) return undefined;
    const { tasks, written } = await writeTasks(store, this.holder, this.stored, editor, this.lastPosition);
    editor.tasks = tasks;
    await this.tell(written);
    return tasks;
  }

  /** Resolves false, having written nothing, unless the ledger has one task, ready to store, and it is the first. */
  async writeFirst(): Promise<boolean> {
    const { store, editor } = this;
    const [task, second] = editor.tasks;
    if (!task || second) return false;
    // Allocating takes a turn, which a second try would take again.
    if (task.status === 'offered' && delegateOf(this.workchart, task.delegate).allocate) return false;
    const written = await writeFirstTask(store, this.holder, editor, task);
    if (!written) return false;
    editor.tasks = [written.after];
    await this.tell([written]);
    return true;
  }

  private async tell(written: readonly WrittenTask[]): Promise<void> {
    for (const extension of this.store.extensions)
      if (extension.afterWork) await extension.afterWork(this.subject, written);
  }

  /** Cancels the work of a row that is gone, and keeps all of it from any later row with its key. */
  async retire(): Promise<void> {
    if (this.stored.length === 0) return;
    if (this.stored.some(isOpen)) {
      this.editor.finishAll('cancelled');
      await this.write();
    }
    const { transaction, at } = this.subject;
    const ids = this.stored.map(({ id }) => id);
    await this.store
      .table(workSchema)
      .update(transaction.runner, { removedAt: at.getTime() }, '{id} IN (...)', [ids]);
  }
}
