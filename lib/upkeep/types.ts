import type { EntityManager, FindOptionsWhere } from 'typeorm';
import type {
  ActionOf,
  AnyCharted,
  Charted,
  ChartNameOf,
  DelegateOf,
  StateOrParentOf,
} from '../flowchart/names';
import type { TenantKey } from '../storage/tenancy';

/** What `flow.rename` and `flow.reconcile` both take. */
export interface UpkeepOptions<Counts> {
  /** Keeps the call inside this manager's transaction, as in a migration. Without it, each page commits by itself. */
  readonly manager?: EntityManager;
  /** Called after each page, with the counts so far. */
  readonly onProgress?: (counts: Counts) => unknown;
  /** Stops before the next page. The call then resolves with what was done, and a later one does the rest. */
  readonly signal?: AbortSignal;
}

/** How many of the class's rows, history rows, work items and jobs `flow.rename` has rewritten. */
export interface Renamed {
  readonly rows: number;
  readonly history: number;
  readonly work: number;
  readonly jobs: number;
}

/** Each of the three maps old names to those that the class has now. */
export interface RenameOptions<
  T extends Charted = AnyCharted,
  C extends string = ChartNameOf<T>,
> extends UpkeepOptions<Renamed> {
  /** The chart that `states` is about. Default: the unnamed one. */
  readonly chart?: C;
  /** Parents too. */
  readonly states?: Readonly<Record<string, StateOrParentOf<T, C>>>;
  readonly actions?: Readonly<Record<string, ActionOf<T>>>;
  readonly delegates?: Readonly<Record<string, DelegateOf<T>>>;
}

/** What `flow.reconcile` has done, or in a dry run would do. */
export interface Reconciled {
  /** Tasks. An approval counts once. */
  readonly opened: number;
  /** Timers. */
  readonly scheduled: number;
  /** Items and jobs. */
  readonly cancelled: number;
}

/** Which rows `flow.reconcile` goes through, and whether it changes them. */
export interface ReconcileOptions<T extends Charted = AnyCharted> extends UpkeepOptions<Reconciled> {
  /** Default: every row, and also what is left of rows that were deleted. */
  readonly where?: FindOptionsWhere<T> | FindOptionsWhere<T>[];
  /** Default: all tenants. */
  readonly tenant?: TenantKey;
  /** Counts, and changes nothing. */
  readonly dryRun?: boolean;
}
