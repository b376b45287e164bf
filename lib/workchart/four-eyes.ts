import { delegateOf, type WorkRules } from './compiled-workchart';
import { isSameOwner } from './owners';
import { lastOwner, lendersOf, type Task } from './task';
import type { FinishedTasks, TaskList } from './task-list';

/** Someone who may not have a task, and the task that is the reason. */
export interface Bar {
  readonly person: object;
  readonly because: string;
}

/** Whoever has or did it: its owner and lenders, and those who completed a loan of it. */
function peopleOn(task: Task): Bar[] {
  if (task.status === 'cancelled') return [];
  const helpers = task.trace.map(({ loan, assignedBy }) => (loan === 'done' ? assignedBy : null));
  return [lastOwner(task), ...lendersOf(task), ...helpers].flatMap((person) =>
    person ? { person, because: task.delegate } : [],
  );
}

const known = new WeakMap<FinishedTasks, readonly Bar[]>();

/** Who did each delegate's finished tasks, each once. The answer is kept, so the past is read only once. */
function peopleOnFinished({ owners }: WorkRules, finished: FinishedTasks | undefined): readonly Bar[] {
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

/**
 * Who may not have a delegate's open task. The rule also holds from its other end, or the reviewer could be
 * given what they are to review.
 */
export function barsOn(rules: WorkRules, tasks: TaskList, name: string): Bar[] {
  if (!rules.hasFourEyes) return [];
  const { notSameAs } = delegateOf(rules, name);
  const counts = ({ delegate }: Task): boolean =>
    delegate !== name &&
    (notSameAs.includes(delegate) || delegateOf(rules, delegate).notSameAs.includes(name));
  return [
    ...peopleOnFinished(rules, tasks.finished).filter(({ because }) => notSameAs.includes(because)),
    ...tasks.open.filter(counts).flatMap(peopleOn),
  ];
}
