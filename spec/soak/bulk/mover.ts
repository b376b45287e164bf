import type { DataSourceOptions } from 'typeorm';
import { connect } from '../harness/database';
import { reachable } from '../harness/memory';
import { runChild } from '../harness/run-child';
import { Courier, Parcel } from './entities';

export interface Measure {
  readonly action: string;
  readonly moved: number;
  /** The most bytes that were reachable after any page, beyond those of the idle process. */
  readonly peak: number;
}

runChild<DataSourceOptions, Measure>(async (options, { report }) => {
  const flow = await connect(options, [Parcel, Courier]);
  const atRest = reachable();
  for (const action of ['pack', 'send'] as const) {
    let peak = 0;
    const onProgress = (): void => void (peak = Math.max(peak, reachable() - atRest));
    const { moved } = await flow.bulk(Parcel, action, { onProgress });
    report({ action, moved, peak });
  }
});
