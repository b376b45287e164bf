import { InvalidArgument } from '../errors';
import { instantOf } from '../storage/history/timeline';
import { storedNote } from '../storage/note';
import { ownerRef } from '../storage/work/owner-ref';
import type { WorkItem } from '../workchart/item';
import { retimed } from '../workchart/retime';
import { pinning, type Settable } from '../workchart/task';
import { readGroup, readPriority } from '../workchart/values';
import { readOptions } from './arguments';
import type { HandoverCall, WorkChanges } from './types';
import { withItem } from './with-item';
import type { WorkContext } from './work-context';

const FIELDS = ['priority', 'group', 'goalAt', 'deadlineAt'] as const;

/** The item keeps them all, so their number is bounded. */
const MOST_UPDATES = 1_000;

function readField(field: keyof Settable, value: unknown): unknown {
  if (field === 'goalAt' || field === 'deadlineAt')
    return value === null ? null : new Date(instantOf(field, value));
  try {
    return field === 'group' ? readGroup(value, '"group"') : readPriority(value, '"priority"');
  } catch (error) {
    throw new InvalidArgument((error as Error).message);
  }
}

export async function update(
  workContext: WorkContext,
  id: string,
  given: WorkChanges,
  by: object | null = null,
  call?: HandoverCall,
): Promise<WorkItem> {
  const { manager, note } = readOptions('update', call, ['note', 'manager']);
  const wanted = readOptions('update', given, FIELDS);
  const fields = FIELDS.filter((field) => wanted[field] !== undefined);
  if (fields.length === 0)
    throw new InvalidArgument(`flow.work.update has nothing to change. Give one of: ${FIELDS.join(', ')}.`);
  const changes = Object.fromEntries(
    fields.map((field) => [field, readField(field, wanted[field])]),
  ) as Partial<Settable>;
  const entry = { by, note: storedNote(note), changes };

  return await withItem(workContext, id, { manager, person: by }, async (locked) => {
    const { editor, task } = locked;
    if (by) ownerRef(workContext.store, editor.rules.owners, by);
    const { goalAt = task.goalAt, deadlineAt = task.deadlineAt } = changes;
    if (changes.goalAt && deadlineAt && changes.goalAt > deadlineAt)
      throw new InvalidArgument(`"goalAt" is after the deadline of ${locked.name}. Move "deadlineAt" too.`);
    if (task.updates.length >= MOST_UPDATES)
      throw new InvalidArgument(
        `${locked.name} has been updated ${MOST_UPDATES} times, which is the limit. Have it follow its entity with "live".`,
      );
    const updates = [...task.updates, { ...entry, at: editor.at, after: task.trace.length }];
    editor.change(
      task,
      { ...changes, ...retimed(editor, task, goalAt, deadlineAt), updates },
      { pinned: pinning(task, fields) },
    );
    await locked.write();
    return locked.item();
  });
}
