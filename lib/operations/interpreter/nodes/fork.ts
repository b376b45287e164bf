import type { Data } from '../../data';
import type { Cursor } from '../cursor';
import { cancelBranches } from '../interrupt';
import { exitWith, LEAVE, type Instruction } from '../instructions';
import type { Exit } from '../state';
import type { Node } from '../../tree';

export interface ForkMemo {
  /** A branch has settled the outcome, and the others are being cancelled. */
  settled?: boolean;
  exit?: Exit;
}

/** Lets a branch that has ended decide for the whole fork. */
export function settleFork(at: Cursor<Node, ForkMemo>, exit: Exit | undefined): void {
  Object.assign(at.memo, { settled: true, exit });
  cancelBranches(at.context, at.strand, exit === undefined || exit.type === 'finish');
}

/** Ends a fork whose branches have all ended. */
export function join(at: Cursor<Node, ForkMemo>, changes: Data): Instruction {
  const { exit } = at.memo;
  if (exit && exit.type !== 'finish') return exitWith(exit);
  at.host.check(changes);
  at.write(changes);
  return exit ? exitWith(exit) : LEAVE;
}
