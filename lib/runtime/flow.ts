import type { DataSource, EntityManager } from 'typeorm';
import type { ChartProblem } from '../flowchart/chart-problems';
import type { ActionOf, ActorOf, AnyClass, Charted, ChartNameOf, ChartStateOf } from '../flowchart/names';
import type { Call } from '../flowchart/transition';
import type { TransitionEvent } from '../storage/history/announce-move';
import type { HistoryEntry } from '../storage/history/read-history';
import type { BulkOptions, BulkResult } from '../storage/saving/bulk';
import type { CountOptions } from '../storage/reading/count-by-state';
import type { StoreOptions } from '../storage/store';
import type { WorkEvent } from '../storage/changes/compute-tasks';
import type { TenantKey } from '../storage/tenancy';
import type { Reconciled, ReconcileOptions, Renamed, RenameOptions } from '../upkeep/types';
import type { JobsApi, JobsEvents, JobsOptions } from './jobs';
import type { OperationsApi, OperationsEvents, OperationsOptions } from './operations';
import type { WorkApi, WorkEvents, WorkOptions } from './work';

/** The options of `connectFlowchart`. `FlowOptions<FlowServices>` also checks `services`. */
export type FlowOptions<Services extends object = object> = StoreOptions &
  JobsOptions &
  WorkOptions &
  OperationsOptions & { readonly services?: Services };

/** What `flow.on` can listen for. */
export type FlowEvents = { transition: TransitionEvent; work: WorkEvent } & JobsEvents &
  WorkEvents &
  OperationsEvents;

/** Names the chart that a call is about; the unnamed one by default. */
export interface ChartCall<C extends string> {
  readonly chart?: C;
  readonly manager?: EntityManager;
}

/** How many rows `flow.prune` deleted. */
export interface Pruned {
  readonly history: number;
  readonly work: number;
  readonly jobs: number;
  readonly runs: number;
}

/** The calls on a connected data source. Each joins the caller's transaction, if there is one. */
export interface Flow extends JobsApi, WorkApi, OperationsApi {
  readonly dataSource: DataSource;

  /** The entity's stored moves, oldest first, of every chart unless one is named. The first is its insert. */
  history<T extends Charted>(
    entity: T,
    options?: ChartCall<ChartNameOf<T>>,
  ): Promise<HistoryEntry<ChartStateOf<T, ChartNameOf<T>>, ActionOf<T>, ActorOf<T>>[]>;

  /** The state that the history shows for an instant; null before its first row. */
  stateAt<T extends Charted, C extends ChartNameOf<T> | '' = ''>(
    entity: T,
    date: Date,
    options?: ChartCall<C>,
  ): Promise<ChartStateOf<T, C> | null>;

  /** Milliseconds in each state that the entity has been in, the current one until now. */
  timeInStates<T extends Charted, C extends ChartNameOf<T> | '' = ''>(
    entity: T,
    options?: ChartCall<C>,
  ): Promise<Partial<Record<ChartStateOf<T, C>, number>>>;

  /**
   * @example
   * await flow.countByState(Order); // { init: 0, open: 12, closed: 3 }
   */
  countByState<T extends Charted, C extends ChartNameOf<T> | '' = ''>(
    type: AnyClass<T>,
    options?: ChartCall<C> & Pick<CountOptions<NoInfer<T>>, 'where' | 'tenant'>,
  ): Promise<Record<ChartStateOf<T, C>, number>>;

  /**
   * Fires an action on many rows, in pages. One bad row stops no other.
   *
   * @example
   * await flow.bulk(Order, 'close', { where: inState(Order, 'open'), by: admin });
   */
  bulk<T extends Charted, A extends ActionOf<T>>(
    type: AnyClass<T>,
    action: A,
    options?: BulkOptions<NoInfer<T>, NoInfer<A>>,
  ): Promise<BulkResult>;

  /** An operator's repair: no condition or hook runs, but it is recorded, and work and timers follow. */
  forceState<T extends Charted, C extends ChartNameOf<T> | '' = ''>(
    entity: T,
    state: NoInfer<ChartStateOf<T, C>>,
    call?: ChartCall<C> & Pick<Call<ActorOf<T>>, 'by' | 'note'>,
  ): Promise<void>;

  /** The problems that `checkChart` finds in every connected class, and the stored states, jobs and tasks that their charts lack. */
  check(): Promise<ChartProblem[]>;

  /**
   * Rewrites what is stored under old names, once the class has the new ones. Owners, clocks and due times stay. It is for
   * a migration, with the old code stopped, and may be run again.
   *
   * @example
   * await flow.rename(Order, { states: { review: 'inReview' }, manager: queryRunner.manager });
   */
  rename<T extends Charted, C extends ChartNameOf<T> | '' = ''>(
    type: AnyClass<T>,
    options: RenameOptions<NoInfer<T>, C>,
  ): Promise<Renamed>;

  /**
   * Opens missing tasks, starts missing timers and cancels strays. It runs no hook, and is safe beside live traffic.
   *
   * @example
   * const { opened, scheduled, cancelled } = await flow.reconcile(Order, { dryRun: true });
   */
  reconcile<T extends Charted>(
    type: AnyClass<T>,
    options?: ReconcileOptions<NoInfer<T>>,
  ): Promise<Reconciled>;

  /** Deletes history, and finished work, jobs and runs, from before an instant. */
  prune(options: { readonly before: Date; readonly tenant?: TenantKey }): Promise<Pruned>;

  /** Listens for committed changes made by this process. Returns the way to stop. */
  on<Name extends keyof FlowEvents>(event: Name, listener: (event: FlowEvents[Name]) => unknown): () => void;

  /** Stops its workers and leaves the data source open, as it was before connecting. */
  close(): Promise<void>;
}
