import { NO_DETAILS, NO_UPDATES, type Task, type TaskDetails, type TaskUpdate } from '../../workchart/task';
import type { Ref } from '../references';

type StoredUpdate = Omit<TaskUpdate, 'by'> & { readonly by: Ref | null };

/** What the `details` column holds. */
export type StoredDetails = TaskDetails & { readonly updates?: readonly StoredUpdate[] };

const DATES = new Set(['at', 'goalAt', 'deadlineAt']);

export function detailsJson({ details, updates }: Task, refOf: (person: object) => Ref): string | null {
  if (details === NO_DETAILS && updates.length === 0) return null;
  const stored = updates.map((update) => ({ ...update, by: update.by && refOf(update.by) }));
  const json = JSON.stringify(stored.length > 0 ? { ...details, updates: stored } : details);
  return json === '{}' ? null : json;
}

export function parseDetails(json: string | null): StoredDetails {
  if (json === null) return NO_DETAILS;
  return JSON.parse(json, (key, value: unknown) =>
    DATES.has(key) && typeof value === 'string' ? new Date(value) : value,
  ) as StoredDetails;
}

export function splitDetails(
  stored: StoredDetails,
  resolve: (ref: Ref) => object,
): Pick<Task, 'details' | 'updates'> {
  if (!stored.updates) return { details: stored, updates: NO_UPDATES };
  const { updates, ...details } = stored;
  return { details, updates: updates.map((update) => ({ ...update, by: update.by && resolve(update.by) })) };
}
