import { InvalidArgument, TimedOut } from '../../../errors';
import { readDuration } from '../../../flowchart/read-option';
import type { RunRow } from '../../../storage/tables/run-tables';
import { setLongTimeout } from '../../interpreter/long-timeout';
import { readRunOptions } from './read-run-options';
import type { Engine } from '../engine';
import { findForCall, noSuchRun } from '../saving/find-run';
import { checkStatuses, describeRows } from './read-runs';
import type { Run, RunStatus, RunWaitOptions } from '../run-types';
import { callerSource } from '../encoding/source';

const SETTLED: readonly RunStatus[] = ['completed', 'failed', 'cancelled'];

/** Like a worker's times, which are real time too, it may be in milliseconds. */
function limitOf(timeout: RunWaitOptions['timeout']): number {
  if (timeout === undefined) return Infinity;
  return typeof timeout === 'number' && timeout >= 0 ? timeout : readDuration('timeout', timeout);
}

export async function waitForRun(engine: Engine, id: string, given?: RunWaitOptions): Promise<Run> {
  const { store, watcher } = engine;
  const {
    for: asked = SETTLED,
    timeout,
    signal,
    tenant,
  } = readRunOptions(store, 'wait', given, ['for', 'timeout', 'signal']);
  const wanted = checkStatuses('for', asked);
  const limit = limitOf(timeout);
  if (store.transactions.joined()) {
    throw new InvalidArgument(
      'flow.runs.wait() cannot be called in a transaction or a step, which might hold the run up. Wait after it.',
    );
  }
  const source = callerSource(store);
  const cleanUps: (() => void)[] = [];
  let status: string | undefined;

  const reached = new Promise<RunRow>((resolve, reject) => {
    const early: RunRow[] = [];
    let revision: number | undefined;
    const hear = (row: RunRow): void => {
      // Until the run has been read, late word of a status that it has left would pass for news.
      if (revision === undefined) return void early.push(row);
      if (row.revision < revision) return;
      status = row.status;
      if (row.endedAt !== null || wanted.includes(row.status as RunStatus)) resolve(row);
    };
    const abort = (): void => reject(signal?.reason as Error);
    const timeOut = (): void =>
      reject(new TimedOut(`The run is still ${status} after ${limit} ms. Is a worker running?`));
    signal?.throwIfAborted();
    signal?.addEventListener('abort', abort);
    cleanUps.push(() => signal?.removeEventListener('abort', abort));
    // Watching begins before the read, so that no change falls between the two.
    cleanUps.push(watcher.watch(id, 0, hear, reject));
    const first = findForCall(store, id, { tenant }).then((found) => {
      const row = found ?? noSuchRun(id);
      ({ revision } = row);
      [row, ...early].forEach(hear);
    });
    // Without a limit this timer never fires, and only keeps the process alive.
    first.then(() => cleanUps.length > 0 && cleanUps.push(setLongTimeout(limit, timeOut)), reject);
  });
  const row = await reached.finally(() => cleanUps.splice(0).forEach((cleanUp) => cleanUp()));
  return (await describeRows(engine, source, [row]))[0] as Run;
}
