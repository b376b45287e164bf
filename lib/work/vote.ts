import { fireAndSave } from '../mixin/fire';
import { storedNote } from '../storage/note';
import type { Approval } from '../workchart/compiled-workchart';
import { seatsOf, tallyOf, verdictOf } from '../workchart/votes';
import type { LockedWorkItem } from './locked-work-item';
import type { CompleteCall } from './types';

/** Counts a vote, and fires the action that it decides for. Resolves false if that action's conditions refuse. */
export async function castVote(
  locked: LockedWorkItem,
  approval: Approval,
  user: object,
  { action, input, note }: CompleteCall,
): Promise<boolean> {
  const { editor, transaction } = locked;
  const { yes, no } = tallyOf(seatsOf(editor.tasks, locked.task));
  const seat = editor.change(
    locked.task,
    {},
    { vote: { isYes: action === approval.approve, turn: yes + no } },
  );
  editor.finish(seat, 'completed', user, storedNote(note));
  const verdict = verdictOf(approval, tallyOf(seatsOf(editor.tasks, seat)));
  if (verdict === undefined) {
    await locked.write('edit');
    return true;
  }
  for (const other of editor.tasks.openTasks(seat.delegate)) editor.finish(other, 'cancelled', user);
  editor.note(seat.delegate, verdict === approval.approve ? 'completed' : 'cancelled');
  await locked.write();
  return await fireAndSave(
    editor.entity,
    verdict,
    { by: user, input, note, manager: transaction.manager },
    true,
  );
}
