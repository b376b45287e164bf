import { delegateOf, type WorkRules } from './compiled-workchart';
import { isOpen, lastOwner, lendersOf, type Task } from './task';

/** Someone who may not have a task, and the task that is the reason. */
export interface Bar {
  readonly person: object;
  readonly because: string;
}

/** Whoever has or did it: its owner and lenders, and those who completed a loan of it. */
function handsOn(task: Task): object[] {
  if (task.status === 'cancelled') return [];
  const helpers = task.trace.map(({ loan, assignedBy }) => (loan === 'done' ? assignedBy : null));
  return [lastOwner(task), ...lendersOf(task), ...helpers].filter((person) => person !== null);
}

/**
 * Who may not have a delegate's open task. The rule also holds from its other end, or the reviewer could be
 * given what they are to review.
 */
export function barsOn(rules: WorkRules, tasks: readonly Task[], name: string): Bar[] {
  if (!rules.hasFourEyes) return [];
  const { notSameAs } = delegateOf(rules, name);
  const counts = (task: Task): boolean =>
    isOpen(task)
      ? task.delegate !== name &&
        (notSameAs.includes(task.delegate) || delegateOf(rules, task.delegate).notSameAs.includes(name))
      : notSameAs.includes(task.delegate);
  return tasks
    .filter(counts)
    .flatMap((task) => handsOn(task).map((person) => ({ person, because: task.delegate })));
}
