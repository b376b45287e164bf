import { InvalidArgument, WorkForbidden, WorkNotOpen } from '../errors';
import { fireAndSave } from '../mixin/fire';
import { entityStateOf } from '../mixin/entity-state';
import { completeOnly } from '../mixin/task-guard';
import { storedNote } from '../storage/note';
import { delegateOf } from '../workchart/compiled-workchart';
import { isOpen, lendersOf } from '../workchart/task';
import { readOptions } from './arguments';
import { take } from './claim';
import { handBack } from './hand-back';
import { type LockedWorkItem, openOnEntity } from './locked-work-item';
import { requireOwner } from './permits';
import { runHostOf, runIdOf } from './run-host';
import { identitiesInGroups } from './owner-identity';
import { RUN } from './subject-types';
import type { CompleteCall } from './types';
import { castVote } from './vote';
import { type ItemCall, withItem } from './with-item';
import type { WorkContext } from './work-context';

/** Rolls back a claim that was made on the way, and whatever the conditions wrote. */
class Refused extends Error {}

function checkAnswer(locked: LockedWorkItem, { action, input }: CompleteCall): void {
  const { kind, lender, delegate } = locked.item();
  // An action that the state does not have is left to the chart, whose error says which it has.
  const { ownerOnly, approval, actions: listed } = delegateOf(locked.editor.rules, delegate);
  const actions = lender ? [] : listed;
  if (action === undefined && !lender && (ownerOnly || approval))
    throw new InvalidArgument(
      `${locked.name} is completed with an action. Pass { action } as one of: ${actions.join(', ')}.`,
    );
  if (action !== undefined && !actions.includes(action)) {
    if (kind === 'entity') entityStateOf(locked.editor.entity).model.action(action);
    const why = lender
      ? 'It is lent, so complete it with no action to hand it back.'
      : `Its "actions" are: ${actions.join(', ') || 'none'}.`;
    throw new WorkForbidden(`${locked.name} cannot be completed with "${action}". ${why}`);
  }
  if (input !== undefined && action === undefined && (kind === 'entity' || lender))
    throw new InvalidArgument(
      `Nothing would get the "input" given to ${locked.name}. Leave it out, or put it in a note.`,
    );
}

/** The action comes first, so that its conditions and hooks find the task with its owner. */
async function completeWith(
  { store }: WorkContext,
  locked: LockedWorkItem,
  user: object,
  action: string,
  { input, note }: CompleteCall,
): Promise<void> {
  const { transaction, row, editor } = locked;
  const handovers = locked.task.trace.length;
  await locked.write();
  completeOnly(editor.entity, row.delegate);
  if (!(await fireAndSave(editor.entity, action, { by: user, input, note, manager: transaction.manager })))
    throw new Refused();

  const known = entityStateOf(editor.entity).storedTasks?.find(row.id);
  if (!known || (!isOpen(known) && note === undefined)) return;
  const after = await openOnEntity(store, transaction, row, editor.entity);
  // A hook that handed the task on has made it someone else's to complete, and a hold keeps it for later.
  if (!after || after.task.trace.length > handovers || after.task.details.isHeld) return;
  const isLeft = isOpen(after.task);
  if (isLeft) after.editor.finish(after.task, 'completed', user, storedNote(note));
  else if (note !== undefined) after.editor.change(after.task, { note: storedNote(note) });
  await after.write(isLeft ? 'edit' : undefined);
}

export async function complete(
  workContext: WorkContext,
  id: string,
  user: object,
  given: CompleteCall | undefined,
): Promise<boolean> {
  const { store } = workContext;
  const call = readOptions('complete', given, ['action', 'input', 'note', 'manager']);
  const { action, input, note, manager } = call;
  const stored = storedNote(note);
  const identities = await identitiesInGroups(workContext, user, manager);
  const before: ItemCall['before'] = (row, transaction) =>
    row.subjectType === RUN && runHostOf(store).lock(transaction, runIdOf(row));

  const work = async (locked: LockedWorkItem): Promise<true> => {
    const { editor, row, transaction } = locked;
    if (locked.task.details.isHeld)
      throw new WorkNotOpen(`${locked.name} is on hold. Complete it once its entity has been resumed.`);
    if (locked.task.status === 'offered') take(locked, user, identities);
    else requireOwner(store, locked, user, 'complete');
    checkAnswer(locked, call);
    const { approval } = delegateOf(editor.rules, row.delegate);
    if (approval && action !== undefined && locked.task.details.ballot !== undefined) {
      if (await castVote(locked, approval, user, call)) return true;
      throw new Refused();
    }
    if (action !== undefined) {
      await completeWith(workContext, locked, user, action, call);
      return true;
    }
    const lender = lendersOf(locked.task).at(-1);
    if (lender) await handBack(workContext, locked, user, note, 'done');
    else editor.finish(locked.task, 'completed', user, stored);
    await locked.write(lender ? undefined : 'edit');
    if (row.subjectType === RUN && !lender)
      await runHostOf(store).completed(transaction, {
        runId: runIdOf(row),
        ticket: id,
        input,
        by: user,
        note,
      });
    return true;
  };
  try {
    return await withItem(workContext, id, { manager, person: user, before }, work);
  } catch (error) {
    if (error instanceof Refused) return false;
    throw error;
  }
}
