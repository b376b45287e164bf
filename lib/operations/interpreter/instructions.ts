import type { Data } from '../data';
import type { Failure } from '../failure';
import type { Exit, Redo } from './state';

/** What a strand does next. */
export type Instruction =
  | { readonly to: 'visit'; readonly path: string; readonly key: string }
  | { readonly to: Redo | 'close' | 'onError' | 'suspend' }
  /** `left` is the data for the node's undo, where that is more than the strand now has. */
  | { readonly to: 'leave'; readonly left?: Data; readonly undoable: boolean }
  | { readonly to: 'exit'; readonly exit: Exit }
  | { readonly to: 'raise'; readonly failure: Failure; readonly redo: Redo };

export const SUSPEND: Instruction = { to: 'suspend' };
export const ENTER: Instruction = { to: 'enter' };
export const RESUME: Instruction = { to: 'resume' };
export const CLOSE: Instruction = { to: 'close' };
export const LEAVE: Instruction = { to: 'leave', undoable: true };
/** Leaves a node that did not do its work, and so has nothing to undo. */
export const SKIP: Instruction = { to: 'leave', undoable: false };

export const exitWith = (exit: Exit): Instruction => ({ to: 'exit', exit });
