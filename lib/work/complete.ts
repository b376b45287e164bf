import { InvalidArgument, WorkForbidden } from '../errors';
import { fireAndSave } from '../mixin/fire';
import { memoryOf } from '../mixin/memory';
import { storedNote } from '../storage/note';
import { delegateOf } from '../workchart/compiled-workchart';
import { isOpen, lendersOf } from '../workchart/task';
import { readOptions } from './arguments';
import { take } from './claim';
import { type Desk, openOnEntity } from './desk';
import { requireOwner } from './permits';
import { runHostOf, runIdOf } from './run-host';
import { seatsInGroups } from './seats';
import { RUN } from './subject-types';
import type { CompleteCall } from './types';
import { type ItemCall, withItem } from './with-item';
import type { Workplace } from './workplace';

/** Rolls back a claim that was made on the way, and whatever the conditions wrote. */
class Refused extends Error {}

function checkAnswer(desk: Desk, { action, input }: CompleteCall): void {
  const { kind, lender, delegate } = desk.item();
  // An action that the state does not have is left to the chart, whose error says which it has.
  const actions = lender ? [] : delegateOf(desk.ledger.rules, delegate).actions;
  if (action !== undefined && !actions.includes(action)) {
    if (kind === 'entity') memoryOf(desk.ledger.entity).model.action(action);
    const why = lender
      ? 'It is lent, so complete it with no action to hand it back.'
      : `Its "actions" are: ${actions.join(', ') || 'none'}.`;
    throw new WorkForbidden(`${desk.name} cannot be completed with "${action}". ${why}`);
  }
  if (input !== undefined && action === undefined && (kind === 'entity' || lender))
    throw new InvalidArgument(
      `Nothing would get the "input" given to ${desk.name}. Leave it out, or put it in a note.`,
    );
}

/** The action comes first, so that its conditions and hooks find the task with its owner. */
async function completeWith(
  { store }: Workplace,
  desk: Desk,
  user: object,
  action: string,
  { input, note }: CompleteCall,
): Promise<void> {
  const { transaction, row, ledger } = desk;
  const handovers = desk.task.trace.length;
  await desk.write();
  if (!(await fireAndSave(ledger.entity, action, { by: user, input, note, manager: transaction.manager })))
    throw new Refused();

  const known = memoryOf(ledger.entity).storedTasks?.find(({ id }) => id === row.id);
  if (!known || (!isOpen(known) && note === undefined)) return;
  const after = await openOnEntity(store, transaction, row, ledger.entity);
  // A hook that handed the task on has made it someone else's to complete.
  if (!after || after.task.trace.length > handovers) return;
  if (isOpen(after.task)) after.ledger.finish(after.task, 'completed', storedNote(note));
  else if (note !== undefined) after.ledger.change(after.task, { note: storedNote(note) });
  await after.write();
}

export async function complete(
  workplace: Workplace,
  id: string,
  user: object,
  given: CompleteCall | undefined,
): Promise<boolean> {
  const { store } = workplace;
  const call = readOptions('complete', given, ['action', 'input', 'note', 'manager']);
  const { action, input, note, manager } = call;
  const stored = storedNote(note);
  const seats = await seatsInGroups(workplace, user, manager);
  const before: ItemCall['before'] = (row, transaction) =>
    row.subjectType === RUN && runHostOf(store).lock(transaction, runIdOf(row));

  const work = async (desk: Desk): Promise<true> => {
    const { ledger, row, transaction } = desk;
    if (desk.task.status === 'offered') take(desk, user, seats);
    else requireOwner(store, desk, user, 'complete');
    checkAnswer(desk, call);
    if (action !== undefined) {
      await completeWith(workplace, desk, user, action, call);
      return true;
    }
    const lender = lendersOf(desk.task).at(-1);
    if (lender) ledger.hand(desk.task, { assignedTo: lender, assignedBy: user, note, loan: 'done' });
    else ledger.finish(desk.task, 'completed', stored);
    await desk.write();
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
    return await withItem(workplace, id, { manager, before }, work);
  } catch (error) {
    if (error instanceof Refused) return false;
    throw error;
  }
}
