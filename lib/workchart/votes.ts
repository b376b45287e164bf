import type { Approval } from './compiled-workchart';
import { isOpen, lastOwner, type Task } from './task';
import type { TaskList } from './task-list';

/** One cast vote of an approval. */
export interface Vote<Owner = object> {
  readonly by: Owner;
  /** The approval's `approve` or `reject` action. */
  readonly action: string;
  readonly note: string | null;
  readonly at: Date;
}

export interface Tally {
  readonly yes: number;
  readonly no: number;
  /** The seats that have yet to vote. */
  readonly open: number;
  readonly quorum: number | undefined;
}

/** All the items of the approval that a task belongs to, and none for any other task. */
export function seatsOf(tasks: TaskList, { delegate, details: { ballot } }: Task): Task[] {
  if (ballot === undefined) return [];
  return tasks.all().filter((task) => task.delegate === delegate && task.details.ballot === ballot);
}

export function tallyOf(seats: readonly Task[]): Tally {
  const count = (isYes: boolean): number =>
    seats.filter(({ details }) => details.vote?.isYes === isYes).length;
  return {
    yes: count(true),
    no: count(false),
    open: seats.filter(isOpen).length,
    quorum: seats[0]?.details.quorum,
  };
}

/** The action that the votes so far call for, if they have decided. */
export function verdictOf(
  { approve, reject, veto }: Approval,
  { yes, no, open, quorum = 1 }: Tally,
): string | undefined {
  if (yes >= quorum) return approve;
  return yes + open < quorum || (veto && no > 0) ? reject : undefined;
}

/** In the order in which they were cast. */
export function votesOf({ approve, reject }: Approval, seats: readonly Task[]): Vote[] {
  return seats
    .filter(({ details }) => details.vote)
    .sort((left, right) => (left.details.vote?.turn ?? 0) - (right.details.vote?.turn ?? 0))
    .map((seat) => ({
      by: lastOwner(seat) as object,
      action: seat.details.vote?.isYes ? approve : reject,
      note: seat.note,
      at: seat.finishedAt as Date,
    }));
}
