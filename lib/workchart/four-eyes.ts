import { delegateOf, type WorkRules } from './compiled-workchart';
import { isSameKey, isSameOwner, keyOfOwner } from './owners';
import { lastOwner, lendersOf, type OwnerKey, type Task } from './task';
import type { FinishedTasks, TaskList } from './task-list';
import { seatsOf } from './votes';

/** Someone who may not have a task. `exclude` knows them only by their key. */
export type Bar = ({ readonly person: object } | { readonly key: OwnerKey }) & {
  /** Ends the sentence "It may not go to someone who…". */
  readonly reason: string;
};

type TaskBar = Bar & { readonly person: object; readonly because: string };

/** Whoever has or did it: its owner and lenders, and those who completed a loan of it. */
function peopleOn(task: Task): TaskBar[] {
  if (task.status === 'cancelled') return [];
  const because = task.delegate;
  const helpers = task.trace.map(({ loan, assignedBy }) => (loan === 'done' ? assignedBy : null));
  return [lastOwner(task), ...lendersOf(task), ...helpers].flatMap((person) =>
    person ? { person, because, reason: `has or did its "${because}" (notSameAs)` } : [],
  );
}

const known = new WeakMap<FinishedTasks, readonly TaskBar[]>();

/** Who did each delegate's finished tasks, each once. The answer is kept, so the past is read only once. */
function peopleOnFinished({ owners }: WorkRules, finished: FinishedTasks | undefined): readonly TaskBar[] {
  const unread = [];
  let entry = finished;
  for (; entry && !known.has(entry); entry = entry.earlier) unread.push(entry.task);
  const bars = [...((entry && known.get(entry)) ?? [])];
  for (const bar of unread.reverse().flatMap(peopleOn)) {
    if (
      !bars.some(({ person, because }) => because === bar.because && isSameOwner(owners, person, bar.person))
    )
      bars.push(bar);
  }
  if (finished) known.set(finished, bars);
  return bars;
}

/** A person counts once in an approval, so whoever has one seat or has voted gets no other. */
function peopleOnOtherSeats(tasks: TaskList, task: Task): Bar[] {
  return seatsOf(tasks, task)
    .filter(({ position }) => position !== task.position)
    .flatMap((seat) =>
      seat.details.vote ? [lastOwner(seat) as object] : peopleOn(seat).map(({ person }) => person),
    )
    .map((person) => ({ person, reason: 'has a seat in this approval already' }));
}

/**
 * Who may not have an open task. `notSameAs` also holds from its other end, or the reviewer could be given what they
 * are to review.
 */
export function barsOn(rules: WorkRules, tasks: TaskList, task: Task): Bar[] {
  if (!rules.hasFourEyes) return [];
  const { name, notSameAs } = delegateOf(rules, task.delegate);
  const counts = ({ delegate }: Task): boolean =>
    delegate !== name &&
    (notSameAs.includes(delegate) || delegateOf(rules, delegate).notSameAs.includes(name));
  return [
    ...peopleOnFinished(rules, tasks.finished).filter(({ because }) => notSameAs.includes(because)),
    ...tasks.open.filter(counts).flatMap(peopleOn),
    ...peopleOnOtherSeats(tasks, task),
    ...(task.details.excluded ?? []).map((key) => ({ key, reason: 'is barred by its "exclude"' })),
  ];
}

export function findBar({ owners }: WorkRules, bars: readonly Bar[], person: object): Bar | undefined {
  const key = bars.length > 0 ? keyOfOwner(owners, person) : undefined;
  return bars.find((bar) =>
    'key' in bar ? isSameKey(bar.key, key) : isSameOwner(owners, bar.person, person),
  );
}
