import type { PruneScope } from '../storage/reading/prune';

/** One feature's share of a flow. */
export interface Part<Api> {
  /** The members that it adds to the flow. */
  readonly api: Api;
  /** Deletes what finished before the instant, and resolves how many. */
  prune?(scope: PruneScope): Promise<number>;
  /** Runs while the data source is still wrapped. */
  close?(): Promise<void>;
}
