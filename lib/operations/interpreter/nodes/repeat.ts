import type { Behaviour } from '../behaviour';
import { LEAVE, RESUME } from '../instructions';
import { startTimer } from '../interpreter-context';
import type { NodeOf } from '../../tree';

/** A loop whose steps are all skipped takes a breath this often, so that it can be timed out or cancelled. */
const ROUNDS_AT_A_TIME = 1000;

export const repeat: Behaviour<NodeOf<'repeat'>, number> = {
  enter(at) {
    at.memo = 0;
    return RESUME;
  },
  async resume(at) {
    const { node, host, memo: rounds } = at;
    if (++at.context.rounds > ROUNDS_AT_A_TIME) return at.waitOn(startTimer(host, host.now()));
    if (rounds === node.times) return LEAVE;
    if (rounds > 0 && node.until && (await node.until(at.readContext))) return LEAVE;
    if (node.while && !(await node.while(at.readContext))) return LEAVE;
    return at.descend(0, at.memo++);
  },
};
