import type { Store } from '../storage/store';
import { JobScheduler } from './job-scheduler';

const schedulers = new WeakMap<Store, JobScheduler>();

export function jobsOf(store: Store): JobScheduler {
  let scheduler = schedulers.get(store);
  if (!scheduler) schedulers.set(store, (scheduler = new JobScheduler(store)));
  return scheduler;
}
