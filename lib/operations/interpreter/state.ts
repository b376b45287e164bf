/*
 * All that a run is, between two events. It holds no function, so it can be stored.
 * What belongs to the user sits in frozen records (`Data`, `Failure`), and nothing else is frozen.
 */
import type { Data } from '../data';
import type { Failure } from '../failure';
import type { HandlerName } from '../tree';

/** Stands for a value that the host keeps outside the state. */
export type Kept = unknown;

/** Why a node is left before its end. */
export type Exit =
  | { type: 'finish' }
  | { type: 'failure' | 'error'; failure: Failure }
  /** It times out the frame at `depth`, and cancels those inside it. */
  | { type: 'timeout'; failure: Failure; depth: number }
  /** `alone`: the run goes on, so the strand undoes its own steps. */
  | { type: 'cancel'; alone?: boolean };

export interface Timer {
  type: 'timer';
  ticket: string;
  until: number;
}

export const TASK_ROLES = ['step', 'undo', 'onFailure', 'onError', 'onTimeout', 'onCancel'] as const;

/** One call of the user's code. */
export interface Task {
  type: 'task';
  ticket: string;
  role: (typeof TASK_ROLES)[number];
  path: string;
  key: string;
  attempt: number;
  /** The attempts that count against `retry`. */
  errors: number;
  dueAt: number;
  /** For an undo: the data as its step left it. */
  data?: Data;
  failure?: Failure;
  /** It was told to stop, and the run waits to hear how it ended. */
  stopping?: boolean;
}

/** What `retry` does again. */
export type Redo = 'enter' | 'resume';

export type Wait =
  | Task
  | Timer
  | { type: 'signal'; name: string }
  | { type: 'work'; ticket: string }
  | { type: 'parked'; failure: Failure; redo: Redo };

/** A place in the undo log, which is a list that only grows at its head. */
export interface UndoMark {
  size: number;
  head: Kept;
}

export interface Closing {
  exit: Exit;
  todo: ('undo' | HandlerName)[];
  undoing?: { next: UndoMark; skip: { scope: string; since: number }[] };
  recovered?: Data;
}

/** A node that has been entered and not left. */
export interface Frame {
  path: string;
  name: string;
  kind: string;
  /** Tells this visit from any other visit of the node. The keys of the frames inside it extend it. */
  key: string;
  startedAt: number;
  /** The size of the undo log on entering. */
  mark: number;
  attempts?: number;
  timer?: Timer;
  closing?: Closing;
  /** Belongs to the node's behaviour. */
  memo?: unknown;
}

/** One line of execution: the main one, a branch, an item of `each`, or a detached part. */
export interface Strand {
  id: number;
  parent?: number;
  /** Its place among its parent's branches. */
  index?: number;
  detached?: boolean;
  frames: Frame[];
  data: Data;
  /** The fields that it has set, which a join passes on. */
  written: string[];
  scratch: readonly string[];
  /** How many of its branches are alive. */
  branches: number;
  wait?: Wait;
  /** Takes effect in place of the strand's next instruction that goes forward. */
  interrupt?: Exit;
  /** An exception whose `onError` handlers are being run. */
  trouble?: { failure: Failure; redo: Redo; handlers: { path: string; key: string }[] };
}

export interface Signal {
  name: string;
  payload: Data;
  failure?: Failure;
}

export const MAIN = 0;

export interface RunState {
  /** The key of a tenant's run, whose row holds only a digest of it. */
  key?: string | undefined;
  strands: Strand[];
  nextStrand: number;
  undo: UndoMark;
  undoErrors: Failure[];
  /** Signals that nothing has waited for yet. */
  signals: { name: string; kept: Kept }[];
  /** How often `rerun` was used, which keeps step keys apart. */
  epoch: number;
  expiry?: Timer;
  /** Set once the main strand has ended. */
  end?: { exit?: Exit; data: Data; written: string[]; output?: Data };
}

export function newStrand(id: number, data: Data): Strand {
  return { id, frames: [], data, written: [], scratch: [], branches: 0 };
}

export function newState(data: Data): RunState {
  return {
    strands: [newStrand(MAIN, data)],
    nextStrand: MAIN + 1,
    undo: { size: 0, head: null },
    undoErrors: [],
    signals: [],
    epoch: 0,
  };
}

export function findTask(state: RunState, ticket: string): { strand: Strand; task: Task } | undefined {
  const strand = state.strands.find(({ wait }) => wait?.type === 'task' && wait.ticket === ticket);
  return strand && { strand, task: strand.wait as Task };
}

/** Everything that the host holds open for the run. */
export function openWaits(state: RunState): Wait[] {
  const all = state.strands.flatMap(({ wait, frames }) => [wait, ...frames.map(({ timer }) => timer)]);
  return [...all, state.expiry].filter((wait) => wait !== undefined);
}
