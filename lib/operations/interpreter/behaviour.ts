import type { EntityManager } from 'typeorm';
import type { MaybePromise } from '../../flowchart/maybe-async';
import type { StepContext } from '../context';
import type { Data } from '../data';
import type { Node } from '../tree';
import type { Cursor } from './cursor';
import type { Result } from './host';
import type { Instruction } from './instructions';
import type { Exit, Strand } from './state';

/** What a task may use beside its context. */
export interface TaskTools {
  /** Runs the node's body here and now. */
  runBody(manager: EntityManager | undefined): Promise<Result>;
  /** The context's manager, if there is one. */
  manager(): EntityManager | undefined;
  /** Gives the task this result, whatever it returns or throws. */
  decide(result: Result): void;
}

/** How one kind of node runs. `enter` and `resume` may be called again after they threw. */
export interface Behaviour<N extends Node, Memo = unknown> {
  enter(at: Cursor<N, Memo>): MaybePromise<Instruction>;
  /** Its child, one of its branches or its wait has ended. */
  resume?(at: Cursor<N, Memo>): MaybePromise<Instruction>;
  /** One of its branches has ended; `resume` follows. */
  collect?(at: Cursor<N, Memo>, branch: Strand, exit: Exit | undefined): void;
  /** It is left without success. */
  abandon?(at: Cursor<N, Memo>): void;
  /** The work of its task. This alone runs outside the run's lock. */
  perform?(node: N, context: StepContext, tools: TaskTools): unknown;
  /** Its task has succeeded. By default that completes the node. */
  performed?(at: Cursor<N, Memo>, changes: Data): Instruction;
  /** Its time limit covers the whole visit, not each attempt. */
  readonly timedWhole?: boolean;
}
