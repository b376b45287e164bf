import { type Data, freeze, NOTHING } from '../../data';
import type { Behaviour } from '../behaviour';
import type { NodeOf } from '../../tree';
import { accept } from './receive';

/** Its memo is the person's answer: `input` and `by`. */
export const assign: Behaviour<NodeOf<'assign'>, Data> = {
  async enter(at) {
    const { node, readContext, host } = at;
    const ticket = host.newTicket();
    host.assign({
      ticket,
      name: node.name,
      group: await node.group?.(readContext),
      to: await node.to?.(readContext),
      goalTime: await node.goalTime?.(readContext),
      deadline: await node.deadline?.(readContext),
      priority: await node.priority?.(readContext),
      calendar: node.calendar,
    });
    return at.waitOn({ type: 'work', ticket });
  },
  resume(at) {
    const { byInto } = at.node;
    return accept(at, at.memo.input, byInto === undefined ? NOTHING : freeze({ [byInto]: at.memo.by }));
  },
};
