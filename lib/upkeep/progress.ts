import { setImmediate } from 'node:timers/promises';
import { InvalidArgument } from '../errors';
import type { UpkeepOptions } from './types';

/** The counts of a long call, which reports them after each page and may be told to stop. */
export class Progress<Name extends string> {
  constructor(
    readonly counts: Record<Name, number>,
    private readonly options: UpkeepOptions<Record<Name, number>>,
  ) {
    const { onProgress, signal } = options;
    if (onProgress !== undefined && typeof onProgress !== 'function')
      throw new InvalidArgument('"onProgress" must be a function.');
    if (signal !== undefined && typeof (signal as Partial<AbortSignal> | null)?.aborted !== 'boolean')
      throw new InvalidArgument('"signal" must be an AbortSignal.');
  }

  /** Runs `work` on each page, and adds the counts that it resolves. */
  async through<Page>(
    pages: AsyncIterable<Page>,
    work: (page: Page) => Promise<Partial<Record<Name, number>>>,
  ): Promise<void> {
    const { onProgress, signal } = this.options;
    const isStopped = (): boolean => signal?.aborted === true;
    if (isStopped()) return;
    for await (const page of pages) {
      for (const [name, count] of Object.entries(await work(page)))
        this.counts[name as Name] += count as number;
      await onProgress?.({ ...this.counts });
      // better-sqlite3 never waits, so timers and requests would stand still until the last row.
      await setImmediate();
      if (isStopped()) return;
    }
  }
}
