import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { type ConnectionOptions, Queue, Worker } from 'bullmq';
import type { JobSource, JobWorker } from '../../jobs/worker-types';
import { forceClose, roundTrip } from './backend';
import { LOW_WATER, Sweeper, type QueuedJobData } from './sweeper';

/** How long a worker that stops waits for a Redis that does not answer. */
const GRACE_MILLISECONDS = 1_000;

interface QueueLocation {
  readonly connection: ConnectionOptions;
  readonly prefix: string;
}

async function waitForGracePeriod(work: Promise<unknown>): Promise<void> {
  await Promise.race([work.catch(() => undefined), sleep(GRACE_MILLISECONDS, undefined, { ref: false })]);
}

/** Lets a fetch that is under way come back, and then its job end, as one left active is not sent again for a while. */
async function settle(worker: Worker<QueuedJobData>): Promise<void> {
  for (let trip = 0; trip < 2; trip++) {
    await nextTurn();
    await roundTrip(worker);
  }
}

/** One process's two ends of the queue: it sends what is due, and runs what it is handed. */
export function startConsumer(source: JobSource, name: string, address: QueueLocation): JobWorker {
  const running = new Set<Promise<unknown>>();
  let ranSinceHurry = 0;
  let stopping = false;
  const report = (error: unknown): void => {
    if (!stopping) source.report(error);
  };
  // Only progress hurries the sweep, or a due job that cannot be claimed would be sent round without a pause.
  const hurryAfter = (count: number): void => {
    if (ranSinceHurry < count) return;
    ranSinceHurry = 0;
    sweeper.hurry();
  };

  async function run({ data }: { data: QueuedJobData }): Promise<void> {
    const job = source.run(data.id).catch(report);
    running.add(job);
    if (await job) ranSinceHurry++;
    running.delete(job);
    hurryAfter(LOW_WATER / 2);
  }
  const worker = new Worker<QueuedJobData>(name, run, {
    ...address,
    concurrency: source.concurrency,
    lockDuration: source.lease,
    stalledInterval: source.lease,
    runRetryDelay: source.pollInterval,
    // In seconds. A flush can take the marker that would have woken it.
    drainDelay: 1,
  });
  worker.on('error', report).on('drained', () => hurryAfter(1));
  const queue = new Queue<QueuedJobData>(name, { ...address, streams: { events: { maxLen: 100 } } }).on(
    'error',
    report,
  );
  const sweeper = new Sweeper(source, queue);
  const stopListening = source.onDue(() => sweeper.hurry());

  return {
    async pause() {
      sweeper.paused = true;
      await worker.pause(true);
    },
    resume() {
      sweeper.paused = false;
      sweeper.hurry();
      void worker.resume();
    },
    async stop() {
      stopping = true;
      stopListening();
      await Promise.all([worker.pause(true), sweeper.stop(), ...running]);
      await waitForGracePeriod(settle(worker));
      // Forced, as a polite close waits for ever while Redis is down.
      await waitForGracePeriod(Promise.all([worker.close(true), forceClose(queue)]));
    },
  };
}
