import { setImmediate as nextTurn } from 'node:timers/promises';
import type { JobBoard, Watcher } from '../job-board';
import type { JobWorker } from '../worker-types';
import { readStopTimeout, type RetryPolicy, type WorkerSettings } from '../settings';
import { Alarm } from './alarm';
import { outageReporter } from './outage-reporter';
import { Shift } from './shift';
import { Slots } from './slots';

/** The worker that needs only the database. */
export function startPolling(board: JobBoard, retry: RetryPolicy, settings: WorkerSettings): JobWorker {
  const { store } = board;
  const report = outageReporter(store);
  const shift = new Shift(board, { retry, lease: settings.lease, report });
  const alarm = new Alarm();
  let state: 'running' | 'paused' | 'stopped' = 'running';
  let awaitsSlot = false;
  let filling: Promise<unknown> | undefined;
  const slots = new Slots(shift, settings.concurrency, () => {
    if (awaitsSlot) alarm.ringIn(0);
  });
  const watcher: Watcher = {
    scheduled(runAt) {
      const delay = runAt - store.now().getTime();
      // A timeout may fire a millisecond before the clock agrees.
      if (delay < settings.pollInterval) alarm.ringIn(delay > 0 ? delay + 1 : 0);
    },
  };

  async function poll(): Promise<void> {
    board.watchers.add(watcher);
    // A synchronous driver would otherwise keep timers and sockets waiting until the last job is done.
    for (await nextTurn(); state !== 'stopped'; await nextTurn()) {
      awaitsSlot = slots.free === 0;
      const more = state === 'running' && !awaitsSlot && (await (filling = slots.fill().catch(report)));
      if (!more) await alarm.sleep(settings.pollInterval);
    }
    board.watchers.delete(watcher);
    await slots.idle();
    await shift.close();
  }
  const polling = poll();

  function become(next: typeof state): void {
    if (state === 'stopped' || state === next) return;
    state = next;
    shift.stopping = next !== 'running';
    alarm.ringIn(0);
  }
  return {
    async stop(options?: unknown) {
      const timeout = readStopTimeout(options);
      become('stopped');
      await shift.stopWithin(timeout, polling);
    },
    async pause() {
      become('paused');
      await filling;
      await slots.idle();
    },
    resume: () => become('running'),
  };
}
