import { jobSchema } from '../../storage/tables/job-tables';
import { Scope } from '../../storage/transactions/scope';
import type { JobBoard, Watcher } from '../job-board';
import type { JobQueue, JobSource, JobWorker } from '../worker-types';
import { digestOf } from '../routes';
import { readStopTimeout, type RetryPolicy, type WorkerSettings } from '../settings';
import { isJobId } from '../job-id';
import { outageReporter } from './outage-reporter';
import { Shift } from './shift';

/** A worker that learns of due jobs from a broker, and still claims each in the table. */
export function startOnQueue(
  board: JobBoard,
  retry: RetryPolicy,
  settings: WorkerSettings,
  queue: JobQueue,
): JobWorker {
  const { store, routes, watchers } = board;
  const report = outageReporter(store);
  const shift = new Shift(board, { retry, lease: settings.lease, report });
  const running = new Set<Promise<boolean>>();
  let stopped: Promise<void> | undefined;

  async function run(id: string): Promise<boolean> {
    const leases = isJobId(id) && !shift.stopping ? await shift.claim(1, id) : [];
    await shift.run(leases);
    return leases.length > 0;
  }
  const source: JobSource = {
    ...settings,
    key: digestOf(
      [store.dataSource.driver.database, store.table(jobSchema).name, ...routes.known().sort()].join(),
    ),
    due: (limit) => shift.due(limit),
    run(id) {
      const job = Scope.detached(() => run(id)).finally(() => running.delete(job));
      running.add(job);
      return job;
    },
    onDue(listener) {
      const watcher: Watcher = {
        scheduled(runAt) {
          if (runAt <= store.now().getTime()) Scope.detached(listener);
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
    void shift.close();
    throw error;
  }
  async function halt(call: 'stop' | 'pause'): Promise<void> {
    shift.stopping = true;
    await consumer[call]().catch(report);
    await Promise.allSettled(running);
  }
  return {
    async stop(options?: unknown) {
      const timeout = readStopTimeout(options);
      await shift.stopWithin(timeout, (stopped ??= halt('stop').then(() => shift.close())));
    },
    pause: () => stopped ?? halt('pause'),
    resume() {
      if (stopped) return;
      shift.stopping = false;
      consumer.resume();
    },
  };
}
