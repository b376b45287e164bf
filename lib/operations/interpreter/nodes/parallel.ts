import { type Data, merge, NOTHING } from '../../data';
import type { Behaviour } from '../behaviour';
import { changesOf } from '../cursor';
import { RESUME, SUSPEND } from '../instructions';
import type { NodeOf } from '../../tree';
import { type ForkMemo, join, settleFork } from './fork';

export const parallel: Behaviour<NodeOf<'parallel'>, ForkMemo & { changes: Data[] }> = {
  enter(at) {
    at.memo = { changes: at.node.children.map(() => NOTHING) };
    at.node.children.forEach((_, index) => at.spawn(at.descend(index), { parent: at.strand.id, index }));
    return RESUME;
  },
  collect(at, branch, exit) {
    if (at.memo.settled) return;
    at.memo.changes[branch.index as number] = changesOf(branch);
    if (exit || at.node.wait === 'first') settleFork(at, exit);
  },
  // In the order of the branches, so that the result does not depend on which was quicker.
  resume: (at) => (at.strand.branches > 0 ? SUSPEND : join(at, at.memo.changes.reduce(merge, NOTHING))),
};
