import type { Store } from '../storage/store';
import type { Part } from './part';

export type JobsOptions = object;
export type JobsApi = object;
export type JobsEvents = object;

export function connectJobs(_store: Store, _options: JobsOptions): Part<JobsApi> {
  return { api: {} };
}
