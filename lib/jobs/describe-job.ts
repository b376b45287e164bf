import { inspect } from 'node:util';
import type { Reason } from '../errors';
import type { JobRow } from '../storage/tables/job-tables';
import { shownTenant } from '../storage/tenancy';
import type { Job, JobStatus } from './job-types';

const TEXT_LIMIT = 8_000;

type Detail = Partial<Pick<Job, 'error' | 'stack' | 'reasons'>> & { readonly byHand?: true };

const storable = (text: string): string => text.slice(0, TEXT_LIMIT);

export function errorDetail(thrown: unknown): string {
  const { name, message, stack } = Object(thrown) as Record<string, unknown>;
  const shown = typeof thrown === 'string' ? thrown : undefined;
  const error =
    typeof message === 'string'
      ? `${typeof name === 'string' ? name : 'Error'}: ${message}`
      : (shown ?? inspect(thrown));
  const detail: Detail = {
    error: storable(error),
    stack: typeof stack === 'string' ? storable(stack) : null,
  };
  return JSON.stringify(detail);
}

export function reasonsDetail(reasons: readonly Reason[]): string {
  const detail: Detail = {
    reasons: reasons.map(({ code, message }) => ({ code, message: storable(message) })),
  };
  return JSON.stringify(detail);
}

/** The detail of a job that an operator has cancelled, which `reconcile` must not start again. */
export function cancelledByHand({ detail }: JobRow): string {
  return JSON.stringify({ ...(JSON.parse(detail ?? '{}') as Detail), byHand: true });
}

export function wasCancelledByHand({ detail }: JobRow): boolean {
  return (JSON.parse(detail ?? '{}') as Detail).byHand === true;
}

export function subjectOf({ subjectType, subjectId }: JobRow): Job['subject'] {
  return subjectType === null || subjectId === null ? null : { type: subjectType, id: subjectId };
}

export function describeJob(row: JobRow): Job {
  const { error = null, stack = null, reasons = [] } = JSON.parse(row.detail ?? '{}') as Detail;
  return {
    id: row.id,
    kind: row.kind,
    name: row.name,
    status: row.status as JobStatus,
    subject: subjectOf(row),
    ...shownTenant(row),
    runAt: new Date(row.runAt),
    attempts: row.attempts,
    error,
    stack,
    reasons,
    createdAt: new Date(row.createdAt),
    finishedAt: row.finishedAt === null ? null : new Date(row.finishedAt),
  };
}
