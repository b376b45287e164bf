import type { Behaviour } from '../behaviour';
import { LEAVE, RESUME } from '../instructions';
import type { NodeOf } from '../../tree';

export const sequence: Behaviour<NodeOf<'sequence'>, number> = {
  enter(at) {
    at.memo = 0;
    return RESUME;
  },
  resume: (at) => (at.memo < at.node.children.length ? at.descend(at.memo++) : LEAVE),
};
