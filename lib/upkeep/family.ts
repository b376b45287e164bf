import { BACKGROUND } from '../jobs/charts/background-kind';
import { TIMER } from '../jobs/charts/timer-jobs';
import type { Binding } from '../storage/binding';
import type { Store } from '../storage/store';
import { ESCALATION } from '../work/escalation-jobs';
import { TASK_BACKGROUND } from '../work/task-background';

/** The kinds of job that charts make. */
export const CHART_JOBS = [TIMER, BACKGROUND, ESCALATION, TASK_BACKGROUND];

/** The classes that share a table, and so their history, work and jobs. The one nearest to the root comes first. */
export function familyOf({ catalog }: Store, key: string): Binding[] {
  return catalog.bindings
    .filter((binding) => binding.key === key)
    .sort((left, right) => left.metadata.inheritanceTree.length - right.metadata.inheritanceTree.length);
}
