import type { Data } from '../data';
import type { Failure } from '../failure';
import type { Exit, Redo } from './state';

/** What a strand does next. */
export type Move =
  | { readonly to: 'visit'; readonly path: string; readonly key: string }
  | { readonly to: Redo | 'close' | 'trouble' | 'rest' }
  /** `left` is the data for the node's undo, where that is more than the strand now has. */
  | { readonly to: 'leave'; readonly left?: Data; readonly undoable: boolean }
  | { readonly to: 'exit'; readonly exit: Exit }
  | { readonly to: 'raise'; readonly failure: Failure; readonly redo: Redo };

export const REST: Move = { to: 'rest' };
export const ENTER: Move = { to: 'enter' };
export const RESUME: Move = { to: 'resume' };
export const CLOSE: Move = { to: 'close' };
export const LEAVE: Move = { to: 'leave', undoable: true };
/** Leaves a node that did not do its work, and so has nothing to undo. */
export const PASS: Move = { to: 'leave', undoable: false };

export const exitWith = (exit: Exit): Move => ({ to: 'exit', exit });
