import type { Store } from '../storage/store';
import { JobScheduler } from './job-scheduler';

const boards = new WeakMap<Store, JobScheduler>();

export function jobsOf(store: Store): JobScheduler {
  let scheduler = boards.get(store);
  if (!scheduler) boards.set(store, (scheduler = new JobScheduler(store)));
  return scheduler;
}
