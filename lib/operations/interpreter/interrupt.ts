import type { Node } from '../tree';
import { Cursor } from './cursor';
import { RESUME } from './instructions';
import type { InterpreterContext } from './interpreter-context';
import type { Exit, Strand } from './state';

/** Whether it matters how an aborted task ends: it leaves something to undo, a process or a transaction. */
export function mustAwaitAbort(node: Node): boolean {
  return node.undo !== undefined || ['command', 'within', 'transaction'].includes(node.kind);
}

const unwindDepth = (exit: Exit): number => (exit.type === 'timeout' ? exit.depth : -1);

export function cancelBranches(context: InterpreterContext, strand: Strand, alone: boolean): void {
  for (const branch of context.state.strands) {
    if (branch.parent === strand.id) interrupt(context, branch, { type: 'cancel', alone });
  }
}

/** Ends what a strand is doing, and has it unwind. Undos and handlers that are under way finish first. */
export function interrupt(context: InterpreterContext, strand: Strand, exit: Exit): void {
  const earlier = strand.interrupt;
  if (!earlier || unwindDepth(exit) < unwindDepth(earlier)) strand.interrupt = exit;
  if (earlier) return;
  if (strand.branches > 0) return cancelBranches(context, strand, false);

  const { wait } = strand;
  if (!wait || (wait.type === 'task' && wait.role !== 'step')) return;
  const at = strand.frames.length > 0 ? new Cursor(context, strand) : undefined;
  if (at && wait.type === 'task' && mustAwaitAbort(at.node) && wait.dueAt <= context.host.now()) {
    wait.stopping = true;
    return context.host.stop(wait);
  }
  context.host.withdraw(wait);
  strand.wait = undefined;
  if (wait.type !== 'parked') {
    const timedOut = exit.type === 'timeout' && exit.depth === strand.frames.length - 1;
    at?.record(timedOut ? 'failed' : 'cancelled', timedOut ? { error: exit.failure } : {});
  }
  context.readyQueue.push({ strand, instruction: RESUME });
}
