import type { EntityManager } from 'typeorm';
import type { Schema } from '../../flowchart/schema';
import type { TenantCall, TenantKey } from '../../storage/tenancy';
import type { Duration } from '../../time/duration';
import type { Failure } from '../failure';
import type { TraceEntry } from '../result';
import type { OperationNode } from '../tree';

export const RUN_STATUSES = ['running', 'waiting', 'paused', 'failed', 'completed', 'cancelled'] as const;

/** The kinds of the history's entries that tell of a call and not of a step. */
export const PAUSE_KINDS: readonly string[] = ['pause', 'resume'];

/** Where a durable run stands as a whole. Its `position` tells which steps it is at. */
export type RunStatus = (typeof RUN_STATUSES)[number];

/** Where one live branch of a run stands. */
export interface RunPosition {
  /** The node's place in the operation's tree. */
  readonly path: string;
  readonly step: string;
  readonly kind: string;
  readonly state: 'running' | 'waiting' | 'failed';
  /** When it goes on, or times out. */
  readonly until?: Date;
  readonly signal?: string;
  readonly workId?: string;
  /** The fields that a person's step names in `show`, as this branch has them. */
  readonly shown?: Readonly<Record<string, unknown>>;
}

/** A durable run, as it was when it was read. */
export interface Run<Data = Record<string, unknown>> {
  readonly id: string;
  readonly operation: string;
  readonly version: number;
  readonly key: string | null;
  /** Its tenant's key as text, on a run that has one. */
  readonly tenant?: string;
  /** `failed` with a `position` is parked, for `retry` or `cancel`; without one it was undone and has ended. */
  readonly status: RunStatus;
  readonly data: Readonly<Data>;
  readonly error: Failure | null;
  /** What undos and handlers threw. */
  readonly undoErrors: readonly Failure[];
  readonly position: readonly RunPosition[];
  /** The names of the signals that no step has taken yet, oldest first. Absent if there are none. */
  readonly keptSignals?: readonly string[];
  /** Present from `cancel` until the run has stopped and its undos have run. */
  readonly cancelling?: true;
  readonly createdAt: Date;
  readonly updatedAt: Date;
  readonly endedAt: Date | null;
  /** For diagrams, if this process knows the operation. Not enumerable. */
  readonly tree?: OperationNode;
}

/** An entry of a run's history. Entities in its data hold only their keys. */
export interface RunStep extends TraceEntry {
  readonly id: string;
}

/** What `flow.on('run')` hears after each commit of a run. */
export interface RunEvent {
  readonly id: string;
  readonly operation: string;
  readonly version: number;
  readonly tenant?: string;
  readonly status: RunStatus;
  /** Null at the launch. */
  readonly previousStatus: RunStatus | null;
  readonly steps: readonly Pick<TraceEntry, 'step' | 'kind' | 'status'>[];
}

/** The options that the calls of `flow.runs` share: a transaction to join, and a tenant. */
export interface RunCall extends TenantCall {
  /** The transaction to join. */
  readonly manager?: EntityManager;
}

/** The options for launching a durable run, such as its key, its delay and when it expires. */
export interface RunLaunchOptions extends RunCall {
  /** Launching the operation with this key again gives the same run. */
  readonly key?: string;
  /** Default: that of the entities in its input, or else that of the step or hook that makes the call. */
  readonly tenant?: TenantKey;
  /** When to begin. */
  readonly delay?: Duration | Date;
  /** A run that has not ended this long after its launch is undone, and fails with the code `expired`. */
  readonly expiresIn?: Duration;
  /** With an operation's name: which version. Default: the highest. */
  readonly version?: number;
}

/** A failure that is reported from outside the run. */
export interface RunFailure {
  readonly code: string;
  readonly message?: string;
  readonly details?: unknown;
}

/** The options of `flow.runs.signal`, which sends a signal to a run. */
export interface RunSignalOptions extends RunCall {
  /** A second signal with this name and key is ignored, also once the run has ended. */
  readonly key?: string;
  /** Fails the step that takes the signal. */
  readonly error?: RunFailure;
}

/** Which page of a run's steps `flow.runs.history` gives. */
export interface RunHistoryOptions extends RunCall {
  /** Adds an entry of the kind `pause` or `resume` for each such call. */
  readonly pauses?: boolean;
  /** At most 1000. Default: all. */
  readonly limit?: number;
  /** The `id` of the last entry that was read. */
  readonly after?: string | null;
}

/** Which runs `flow.runs.list` gives. A run must meet every condition that is set. */
export interface RunFilter extends RunCall {
  readonly operation?: string | { readonly name: string };
  readonly status?: RunStatus | readonly RunStatus[];
  readonly key?: string;
  /** Default 50, at most 1000. */
  readonly limit?: number;
  /** The `next` of the page before. */
  readonly after?: string | null;
}

/** Which statuses of a run to wait for, and for how long. */
export interface RunWaitOptions extends TenantCall {
  /** Default: `completed`, `failed` or `cancelled`. */
  readonly for?: RunStatus | readonly RunStatus[];
  /** A duration or milliseconds, in real time whatever the `clock`. */
  readonly timeout?: Duration | number;
  readonly signal?: AbortSignal;
}

/** An operation that a flow can launch. `stored` is true for one that comes from a stored definition. */
export interface KnownOperation {
  readonly name: string;
  readonly version: number;
  readonly stored: boolean;
  readonly input: Schema | undefined;
  readonly tree: OperationNode;
}

/** The options of a schedule: its time zone, its key, and the input of the runs that it launches. */
export interface ScheduleOptions extends RunCall {
  /** An IANA time zone. Default: `UTC`. */
  readonly zone?: string;
  readonly input?: object;
  /** Default: that of the entities in its input, or else that of the step or hook that makes the call. */
  readonly tenant?: TenantKey;
  /** Tells several schedules of one operation apart. Default: the operation's name. */
  readonly key?: string;
}

/** An operation that is launched at the times of a cron pattern. `nextAt` is the next of those times. */
export interface Schedule {
  readonly key: string;
  /** Its tenant's key as text, on a schedule that has one. */
  readonly tenant?: string;
  readonly operation: string;
  readonly cron: string;
  readonly zone: string;
  readonly nextAt: Date;
}

/** One version of an operation that is kept in the database. `source` is the text of its definition. */
export interface StoredDefinition {
  readonly name: string;
  readonly version: number;
  readonly source: string;
  readonly createdAt: Date;
}
