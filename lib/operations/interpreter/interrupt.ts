import type { Node } from '../tree';
import { Cursor } from './cursor';
import { RESUME } from './moves';
import type { Scene } from './scene';
import type { Exit, Strand } from './state';

/** Whether it matters how an aborted task ends: it leaves something to undo, a process or a transaction. */
export function lingers(node: Node): boolean {
  return node.undo !== undefined || ['command', 'within', 'transaction'].includes(node.kind);
}

const reach = (exit: Exit): number => (exit.type === 'timeout' ? exit.depth : -1);

export function cancelBranches(scene: Scene, strand: Strand, alone: boolean): void {
  for (const branch of scene.state.strands) {
    if (branch.parent === strand.id) interrupt(scene, branch, { type: 'cancel', alone });
  }
}

/** Ends what a strand is doing, and has it unwind. Undos and handlers that are under way finish first. */
export function interrupt(scene: Scene, strand: Strand, exit: Exit): void {
  const earlier = strand.interrupt;
  if (!earlier || reach(exit) < reach(earlier)) strand.interrupt = exit;
  if (earlier) return;
  if (strand.branches > 0) return cancelBranches(scene, strand, false);

  const { wait } = strand;
  if (!wait || (wait.type === 'task' && wait.role !== 'step')) return;
  const at = strand.frames.length > 0 ? new Cursor(scene, strand) : undefined;
  if (at && wait.type === 'task' && lingers(at.node) && wait.dueAt <= scene.host.now()) {
    wait.stopping = true;
    return scene.host.stop(wait);
  }
  scene.host.withdraw(wait);
  strand.wait = undefined;
  if (wait.type !== 'parked') {
    const timedOut = exit.type === 'timeout' && exit.depth === strand.frames.length - 1;
    at?.record(timedOut ? 'failed' : 'cancelled', timedOut ? { error: exit.failure } : {});
  }
  scene.agenda.push({ strand, move: RESUME });
}
