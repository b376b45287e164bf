import type { Behaviour } from '../behaviour';
import { LEAVE, SKIP } from '../instructions';
import type { NodeOf } from '../../tree';

export const branch: Behaviour<NodeOf<'branch'>> = {
  async enter(at) {
    const { labels, select } = at.node;
    const label = String(await select(at.readContext));
    const index = labels.indexOf(labels.includes(label) ? label : 'otherwise');
    return index < 0 ? SKIP : at.descend(index);
  },
  resume: () => LEAVE,
};
