import type { DataSourceOptions } from 'typeorm';
import { connect } from '../harness/database';
import { reachable } from '../harness/memory';
import { runChild } from '../harness/run-child';
import { Assessor, Claim } from './entities';

export interface Config {
  readonly options: DataSourceOptions;
  readonly call: 'rename' | 'reconcile';
  /** As in a migration. */
  readonly inTransaction?: boolean;
}

/** Sent after each page. */
export interface Report {
  /** The sum of the call's counts. */
  readonly done: number;
  /** The most bytes that were reachable after a page, beyond those of the idle process. */
  readonly peak: number;
}

runChild<Config, Report>(async ({ options, call, inTransaction }, { report }) => {
  const flow = await connect(options, [Claim, Assessor]);
  const atRest = reachable();
  let [pages, peak] = [0, 0];
  function onProgress(counts: object): void {
    // A collection takes longer than a page.
    if (++pages < 10 || pages % 10 === 0) peak = Math.max(peak, reachable() - atRest);
    report({ done: (Object.values(counts) as number[]).reduce((sum, count) => sum + count), peak });
  }
  if (inTransaction)
    return await flow.dataSource.transaction((manager) => flow.reconcile(Claim, { manager, onProgress }));
  if (call === 'reconcile') return await flow.reconcile(Claim, { onProgress });
  return await flow.rename(Claim, {
    states: { review: 'inReview' },
    actions: { expire: 'lapse' },
    delegates: { check: 'inspect' },
    onProgress,
  });
});
