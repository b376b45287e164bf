import type { Behaviour } from '../interpreter/behaviour';
import { LEAVE, RESUME } from '../interpreter/instructions';
import type { NodeOf } from '../tree';

export const sequence: Behaviour<NodeOf<'sequence'>, number> = {
  enter(at) {
    at.memo = 0;
    return RESUME;
  },
  resume: (at) => (at.memo < at.node.children.length ? at.descend(at.memo++) : LEAVE),
};
