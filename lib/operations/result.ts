import type { EntityManager } from 'typeorm';
import type { TenantKey } from '../storage/tenancy';
import { merge } from './data';
import type { Failure } from './failure';
import type { StepRecord, StepStatus } from './interpreter/host';

/** One step, undo or handler that a run went through. */
export interface TraceEntry {
  readonly step: string;
  /** The kind of step, or `undo`, `onFailure`, `onError`, `onTimeout` or `onCancel`. */
  readonly kind: string;
  /** Its place in the operation's tree. */
  readonly path: string;
  readonly status: StepStatus;
  readonly attempts: number;
  readonly startedAt: Date;
  readonly endedAt: Date;
  /** The data before and after it, without scratch fields. */
  readonly before: Readonly<Record<string, unknown>>;
  readonly after: Readonly<Record<string, unknown>>;
  readonly error: Failure | null;
}

/** What `call` resolves. */
export type OperationResult<Data = Record<string, unknown>> =
  | {
      readonly ok: true;
      readonly data: Readonly<Data>;
      readonly trace: readonly TraceEntry[];
      readonly error?: undefined;
      readonly undoErrors?: readonly Failure[];
      readonly runId?: string;
    }
  | {
      readonly ok: false;
      readonly error: Failure;
      readonly data: Readonly<Partial<Data>>;
      readonly trace: readonly TraceEntry[];
      /** What undos and handlers threw. */
      readonly undoErrors: readonly Failure[];
      /** With `record`: the id for `flow.runs.history`. */
      readonly runId?: string;
    };

/** The options for calling an operation in this process, as with `call` or `callOrThrow`. */
export interface CallOptions<Deps = object> {
  /** Take the place of the operation's own, here and in the operations that it uses. */
  readonly deps?: Partial<Deps>;
  /** What steps get as `manager`, and where `.transaction` begins. */
  readonly manager?: EntityManager;
  /** Cancels the call: `onCancel` and the undos run, and it fails with the code `cancelled`. */
  readonly signal?: AbortSignal;
  /** A connected flow, which then keeps the call and its history like a run's. */
  readonly record?: { readonly runs: object };
  /** With `record`: whose record it is. Default: the tenant of the entities in the input. */
  readonly tenant?: TenantKey;
}

export function traceEntry({ changes, error, startedAt, endedAt, ...rest }: StepRecord): TraceEntry {
  const times = { startedAt: new Date(startedAt), endedAt: new Date(endedAt) };
  return { ...rest, ...times, after: merge(rest.before, changes), error: error ?? null };
}
