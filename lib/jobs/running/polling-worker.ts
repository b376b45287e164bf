import { setImmediate as nextTurn } from 'node:timers/promises';
import type { JobScheduler, Watcher } from '../job-scheduler';
import type { JobWorker } from '../worker-types';
import { readStopTimeout, type RetryPolicy, type WorkerSettings } from '../settings';
import { WakeTimer } from './wake-timer';
import { outageReporter } from './outage-reporter';
import { WorkerSession } from './worker-session';
import { Slots } from './slots';

/** The worker that needs only the database. */
export function startPolling(
  scheduler: JobScheduler,
  retry: RetryPolicy,
  settings: WorkerSettings,
): JobWorker {
  const { store } = scheduler;
  const report = outageReporter(store);
  const session = new WorkerSession(scheduler, { retry, lease: settings.lease, report });
  const wakeTimer = new WakeTimer();
  let state: 'running' | 'paused' | 'stopped' = 'running';
  let awaitsSlot = false;
  let filling: Promise<unknown> | undefined;
  const slots = new Slots(session, settings.concurrency, () => {
    if (awaitsSlot) wakeTimer.wakeIn(0);
  });
  const watcher: Watcher = {
    scheduled(runAt) {
      const delay = runAt - store.now().getTime();
      // A timeout may fire a millisecond before the clock agrees.
      if (delay < settings.pollInterval) wakeTimer.wakeIn(delay > 0 ? delay + 1 : 0);
    },
  };

  async function poll(): Promise<void> {
    scheduler.watchers.add(watcher);
    // A synchronous driver would otherwise keep timers and sockets waiting until the last job is done.
    for (await nextTurn(); state !== 'stopped'; await nextTurn()) {
      awaitsSlot = slots.free === 0;
      const more = state === 'running' && !awaitsSlot && (await (filling = slots.fill().catch(report)));
      if (!more) await wakeTimer.sleep(settings.pollInterval);
    }
    scheduler.watchers.delete(watcher);
    await slots.idle();
    await session.close();
  }
  const polling = poll();

  function become(next: typeof state): void {
    if (state === 'stopped' || state === next) return;
    state = next;
    session.stopping = next !== 'running';
    wakeTimer.wakeIn(0);
  }
  return {
    async stop(options?: unknown) {
      const timeout = readStopTimeout(options);
      become('stopped');
      await session.stopWithin(timeout, polling);
    },
    async pause() {
      become('paused');
      await filling;
      await slots.idle();
    },
    resume: () => become('running'),
  };
}
