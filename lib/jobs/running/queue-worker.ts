import { jobSchema } from '../../storage/tables/job-tables';
import { isId } from '../../storage/tables/new-id';
import { TransactionContext } from '../../storage/transactions/transaction-context';
import type { JobScheduler, Watcher } from '../job-scheduler';
import type { JobQueue, JobSource, JobWorker } from '../worker-types';
import { digestOf } from '../routes';
import { readStopTimeout, type RetryPolicy, type WorkerSettings } from '../settings';
import { outageReporter } from './outage-reporter';
import { WorkerSession } from './worker-session';

/** A worker that learns of due jobs from a broker, and still claims each in the table. */
export function startOnQueue(
  scheduler: JobScheduler,
  retry: RetryPolicy,
  settings: WorkerSettings,
  queue: JobQueue,
): JobWorker {
  const { store, routes, watchers } = scheduler;
  const report = outageReporter(store);
  const session = new WorkerSession(scheduler, { retry, lease: settings.lease, report });
  const running = new Set<Promise<boolean>>();
  let stopped: Promise<void> | undefined;

  async function run(id: string): Promise<boolean> {
    const leases = isId(id) && !session.stopping ? await session.claim(1, id) : [];
    await session.run(leases);
    return leases.length > 0;
  }
  const source: JobSource = {
    ...settings,
    key: digestOf(
      [store.dataSource.driver.database, store.table(jobSchema).name, ...routes.known().sort()].join(),
    ),
    due: (limit) => session.due(limit),
    run(id) {
      const job = TransactionContext.detached(() => run(id)).finally(() => running.delete(job));
      running.add(job);
      return job;
    },
    onDue(listener) {
      const watcher: Watcher = {
        scheduled(runAt) {
          if (runAt <= store.now().getTime()) TransactionContext.detached(listener);
        },
      };
      watchers.add(watcher);
      return () => void watchers.delete(watcher);
    },
    report,
  };

  let consumer: JobWorker;
  try {
    consumer = queue.start(source);
  } catch (error) {
    void session.close();
    throw error;
  }
  async function halt(call: 'stop' | 'pause'): Promise<void> {
    session.stopping = true;
    await consumer[call]().catch(report);
    await Promise.allSettled(running);
  }
  return {
    async stop(options?: unknown) {
      const timeout = readStopTimeout(options);
      await session.stopWithin(timeout, (stopped ??= halt('stop').then(() => session.close())));
    },
    pause: () => stopped ?? halt('pause'),
    resume() {
      if (stopped) return;
      session.stopping = false;
      consumer.resume();
    },
  };
}
