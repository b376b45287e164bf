import type { Queue } from 'bullmq';
import type { JobSource } from '../../jobs/worker-types';
import { WakeTimer } from '../../jobs/running/wake-timer';

export interface QueuedJobData {
  readonly id: string;
}

/** Redis holds no more of a backlog than about this. */
const WINDOW = 1_000;
/** With more than this waiting, a sweep would mostly send what is there already. */
export const LOW_WATER = 100;

/**
 * Sends the due jobs at each poll. It keeps no note of what it sent: BullMQ drops a job whose id it holds, and
 * so the same sweep makes good whatever Redis lost.
 */
export class Sweeper {
  paused = false;
  private stopped = false;
  private readonly wakeTimer = new WakeTimer();
  private reading: Promise<unknown> | undefined;

  constructor(
    private readonly source: JobSource,
    private readonly queue: Queue<QueuedJobData>,
  ) {
    void this.run();
  }

  hurry(): void {
    this.wakeTimer.wakeIn(0);
  }

  /** Waits for the database, which may be closed next, but not for Redis, which may be down. */
  async stop(): Promise<void> {
    this.stopped = true;
    this.hurry();
    await Promise.allSettled([this.reading]);
  }

  private get isActive(): boolean {
    return !this.stopped && !this.paused;
  }

  private async run(): Promise<void> {
    while (!this.stopped) {
      try {
        if (this.isActive) await this.sweep();
      } catch (error) {
        if (this.isActive) this.source.report(error);
      }
      await this.wakeTimer.sleep(this.source.pollInterval);
    }
  }

  private async sweep(): Promise<void> {
    if ((await this.queue.getWaitingCount()) > LOW_WATER || !this.isActive) return;
    const due = await (this.reading = this.source.due(WINDOW));
    if (due.length === 0 || this.stopped) return;
    await this.queue.addBulk(
      due.map(({ id, attempts }) => ({
        name: 'job',
        data: { id },
        // Each attempt has an id of its own, or a dead worker's active job would swallow the next. So would a retained one.
        opts: { jobId: `${id}-${attempts}`, removeOnComplete: true, removeOnFail: true },
      })),
    );
  }
}
