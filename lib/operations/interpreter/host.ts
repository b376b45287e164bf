import type { RunItem } from '../../work/run-items';
import type { Data } from '../data';
import type { Failure } from '../failure';
import type { Frame, Kept, Signal, Task, Timer, Wait } from './state';

export type StepStatus = 'completed' | 'failed' | 'skipped' | 'cancelled' | 'undone';

/** Where the main strand stood, which is what `rerun` goes back to. */
export interface RerunPoint {
  frames: Frame[];
  data: Data;
}

export interface StepRecord {
  readonly step: string;
  /** The kind of node, `undo`, or the name of a handler. */
  readonly kind: string;
  readonly path: string;
  readonly status: StepStatus;
  readonly attempts: number;
  readonly startedAt: number;
  readonly endedAt: number;
  readonly before: Data;
  readonly changes: Data;
  readonly error?: Failure;
}

export interface UndoEntry {
  readonly path: string;
  readonly key: string;
  readonly data: Data;
}

/** What a block that ran as one task hands back. */
export interface BlockReport {
  readonly records: StepRecord[];
  readonly undos: UndoEntry[];
  readonly undoErrors: Failure[];
}

export type Result =
  | { readonly type: 'done' | 'finish' | 'recover'; readonly changes: Data }
  | { readonly type: 'failure' | 'error' | 'timeout'; readonly failure: Failure; readonly final?: boolean }
  | { readonly type: 'again'; readonly delay: number }
  | { readonly type: 'stopped' };

export type Outcome = Result & { readonly startedAt: number; readonly block?: BlockReport };

export type RunEvent =
  | { readonly type: 'task'; readonly ticket: string; readonly outcome: Outcome }
  | { readonly type: 'timer'; readonly ticket: string }
  | { readonly type: 'signal'; readonly signal: Signal }
  /** `answer` holds `input` and `by`. */
  | { readonly type: 'work'; readonly ticket: string; readonly answer: Data }
  | { readonly type: 'cancel' }
  | { readonly type: 'fail'; readonly failure: Failure }
  | { readonly type: 'retry'; readonly changes: Data }
  | { readonly type: 'rerun'; readonly place: RerunPoint };

export type Assignment = Omit<RunItem, 'runId'>;

/** What the interpreter needs of the world. It asks, and hears the answer later as a `RunEvent`. */
export interface Host {
  /** Whether an exception parks its strand, to be retried. Otherwise it unwinds the run. */
  readonly durable: boolean;
  /** Take the place of an operation's own `deps`. */
  readonly deps?: object;
  now(): number;
  newTicket(): string;
  begin(wait: Task | Timer): void;
  assign(assignment: Assignment): void;
  /** Nothing more is to be heard of it. */
  withdraw(wait: Wait): void;
  /** Aborts the task, whose outcome is still awaited. */
  stop(task: Task): void;
  record(record: StepRecord, rerunPoint: () => RerunPoint | undefined): void;
  /** Throws when the data could not be kept. */
  check(data: Data): void;
  keep(value: object): Kept;
  fetch<T>(kept: Kept): T | Promise<T>;
}
