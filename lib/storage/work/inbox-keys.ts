import { hash } from 'node:crypto';
import type { Task } from '../../workchart/task';
import { PRIORITY_LIMIT } from '../../workchart/values';
import { cached } from '../dialects/statement';
import type { Ref } from '../references';

const digestOf = cached((text) => hash('sha256', text).slice(0, 24));

/**
 * An open item waits in exactly one queue, in the order of one text. An inbox is then a merge of a few index
 * ranges, and a page costs the same wherever it starts and however much work there is.
 */
export function digest(...parts: readonly (string | null)[]): string {
  return digestOf(JSON.stringify(parts));
}

export const personalQueue = (subjectType: string, { type, id }: Ref): string =>
  digest(subjectType, type, id);

/** With no group, the queue that all owners see. A tenant's has four parts, so that it is never a personal one. */
export const sharedQueue = (subjectType: string, group: string | null, tenant: string | null): string =>
  tenant === null ? digest(subjectType, group) : digest(subjectType, group, null, tenant);

/** Puts every deadline from the year 1 to beyond 9999 between zero and `NO_DEADLINE`. */
const EPOCH = 100_000_000_000_000;
const NO_DEADLINE = 999_999_999_999_999;

export const SORT_KEY = /^\d{25}[\da-f]{32}$/;

/** Highest priority, nearest deadline, oldest. Digits sort alike in every collation. */
export function sortKeyOf({
  id = '',
  priority,
  deadlineAt,
}: Pick<Task, 'id' | 'priority' | 'deadlineAt'>): string {
  const due = deadlineAt ? Math.min(Math.max(deadlineAt.getTime() + EPOCH, 0), NO_DEADLINE) : NO_DEADLINE;
  return (
    String(PRIORITY_LIMIT - priority).padStart(10, '0') +
    String(due).padStart(15, '0') +
    id.replaceAll('-', '')
  );
}
