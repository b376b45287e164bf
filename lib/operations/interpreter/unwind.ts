import type { Cursor } from './cursor';
import { CLOSE, type Instruction } from './instructions';
import type { Closing, Exit } from './state';
import { logUndo, nextUndo } from './undo-log';

/** A frame undoes its steps when the run may go on past it, or when nothing further out will. */
function undoesOwnSteps({ node, strand }: Cursor, exit: Exit): boolean {
  if (node.kind === 'operation' || node.onFailure || node.onTimeout) return true;
  if (strand.frames.length > 1) return false;
  const alone = [exit, strand.interrupt].some((reason) => reason?.type === 'cancel' && reason.alone);
  return alone || strand.parent === undefined;
}

/** Begins to leave the innermost frame without success. */
export function beginClosing(at: Cursor, exit: Exit): Instruction {
  const { node, frame, strand } = at;
  const timedOut = exit.type === 'timeout' && exit.depth === strand.frames.length - 1;
  const cancelled = exit.type === 'cancel' || (exit.type === 'timeout' && !timedOut);
  const todo: Closing['todo'] = [];
  if (timedOut && node.onTimeout) todo.push('onTimeout');
  if (cancelled && node.onCancel) todo.push('onCancel');
  if (undoesOwnSteps(at, exit)) todo.push('undo');
  if ((timedOut || exit.type === 'failure') && node.onFailure) todo.push('onFailure');
  frame.closing = { exit: timedOut ? { type: 'failure', failure: exit.failure } : exit, todo };
  return CLOSE;
}

async function startUndo(at: Cursor, closing: Closing): Promise<Instruction | undefined> {
  const { state } = at.context;
  const own = { scope: at.frame.key, since: at.frame.mark };
  closing.undoing ??= { next: state.undo, skip: [] };
  const entry = await nextUndo(at.host, closing.undoing, own);
  if (entry) return at.startTask({ role: 'undo', ...entry });
  if (state.undo.size > own.since) logUndo(state, at.host, own);
  return undefined;
}

/** Starts the frame's next handler or undo, if it has one left. */
export async function nextCleanUp(at: Cursor, closing: Closing): Promise<Instruction | undefined> {
  for (let [role] = closing.todo; role !== undefined; [role] = closing.todo) {
    const undo = role === 'undo' && (await startUndo(at, closing));
    if (undo) return undo;
    closing.todo.shift();
    if (role !== 'undo' && !closing.recovered) {
      return at.startTask({ role, ...('failure' in closing.exit && { failure: closing.exit.failure }) });
    }
  }
  return undefined;
}
