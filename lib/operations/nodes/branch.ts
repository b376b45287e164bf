import type { Behaviour } from '../interpreter/behaviour';
import { LEAVE, PASS } from '../interpreter/moves';
import type { NodeOf } from '../tree';

export const branch: Behaviour<NodeOf<'branch'>> = {
  async enter(at) {
    const { labels, select } = at.node;
    const label = String(await select(at.context));
    const index = labels.indexOf(labels.includes(label) ? label : 'otherwise');
    return index < 0 ? PASS : at.descend(index);
  },
  resume: () => LEAVE,
};
