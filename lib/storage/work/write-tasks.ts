import { WorkTaken } from '../../errors';
import type { Task, WorkStatus } from '../../workchart/task';
import type { Subject } from '../change';
import type { WrittenTask } from '../extension';
import { storedNote } from '../note';
import type { Ref } from '../references';
import type { Store } from '../store';
import { newId } from '../tables/new-id';
import { type AssignmentRow, assignmentSchema, type WorkRow, workSchema } from '../tables/work-tables';

/** A committed change of a work item. */
export interface WorkEvent {
  readonly id: string;
  readonly entity: object;
  readonly delegate: string;
  readonly status: WorkStatus;
  /** Its owner; for a finished item, its last. */
  readonly owner: object | null;
  readonly at: Date;
}

type RefOf = (owner: object | null | undefined) => Ref | undefined;

function changingColumns(task: Task, refOf: RefOf): Partial<WorkRow> {
  const owner = refOf(task.trace.at(-1)?.assignedTo);
  return {
    status: task.status,
    ownerType: owner?.type ?? null,
    ownerId: owner?.id ?? null,
    goalAt: task.goalAt?.getTime() ?? null,
    deadlineAt: task.deadlineAt?.getTime() ?? null,
    finishedAt: task.finishedAt?.getTime() ?? null,
    revision: task.revision,
  };
}

function newAssignments({ before, after }: WrittenTask, refOf: RefOf): AssignmentRow[] {
  const known = before?.trace.length ?? 0;
  return after.trace.slice(known).map(({ assignedTo, assignedBy, note, at }, offset) => {
    const [to, by] = [refOf(assignedTo), refOf(assignedBy)];
    return {
      workId: after.id,
      position: known + offset + 1,
      toType: to?.type ?? null,
      toId: to?.id ?? null,
      byType: by?.type ?? null,
      byId: by?.id ?? null,
      note: storedNote(note),
      at: at.getTime(),
    };
  });
}

/** Stores the difference between two lists of one subject's tasks, of which the second extends the first. */
export async function writeTasks(
  store: Store,
  { transaction, binding, entity, id: subjectId, at }: Subject,
  stored: readonly Task[],
  wanted: readonly Task[],
  lastPosition: number,
): Promise<{ tasks: Task[]; written: WrittenTask[] }> {
  const { runner } = transaction;
  const table = store.table(workSchema);
  const refOf: RefOf = (owner) =>
    owner ? store.references.ofOwner(binding.model.workchart?.owners ?? [], owner) : undefined;
  const taken = (cause?: unknown): WorkTaken =>
    new WorkTaken(
      `Someone else changed the work of this ${binding.model.name} first. Reload it and try again.`,
      { cause },
    );

  const written: WrittenTask[] = [];
  const tasks = wanted.map((task, position) => {
    const before = stored[position];
    if (task === before) return task;
    const after = { ...task, id: task.id ?? newId(), revision: task.revision + 1 };
    written.push({ before, after });
    return after;
  });

  const inserts: Partial<WorkRow>[] = [];
  for (const { before, after } of written) {
    const { id, delegate, status } = after;
    const columns = changingColumns(after, refOf);
    if (!before) {
      const position = lastPosition + inserts.length + 1;
      inserts.push({
        id,
        subjectType: binding.key,
        subjectId,
        position,
        delegate,
        openedAt: after.openedAt.getTime(),
        ...columns,
      });
    } else if (
      (await table.update(runner, columns, '{id} = ? AND {revision} = ?', [id, before.revision])) === 0
    ) {
      throw taken();
    }
    const owner = after.trace.at(-1)?.assignedTo ?? null;
    store.events.emit(transaction, 'work', (): WorkEvent => ({ id, entity, delegate, status, owner, at }));
  }
  try {
    await table.insert(runner, inserts);
  } catch (error) {
    throw store.dialect.isUniqueViolation(error) ? taken(error) : error;
  }
  await store.table(assignmentSchema).insert(
    runner,
    written.flatMap((task) => newAssignments(task, refOf)),
  );
  return { tasks, written };
}
