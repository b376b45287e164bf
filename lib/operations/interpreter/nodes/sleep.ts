import { types } from 'node:util';
import { InvalidArgument } from '../../../errors';
import { toMilliseconds } from '../../../time/duration';
import type { Behaviour } from '../behaviour';
import { startTimer } from '../interpreter-context';
import type { NodeOf } from '../../tree';

export const sleep: Behaviour<NodeOf<'sleep'>> = {
  async enter(at) {
    const { node, host } = at;
    const time = await node.time(at.readContext);
    const until = types.isDate(time)
      ? time.getTime()
      : host.now() + toMilliseconds(time, `The time of "${node.name}"`);
    if (Number.isNaN(until)) throw new InvalidArgument(`The time of "${node.name}" is an invalid date.`);
    return at.waitOn(startTimer(host, until));
  },
};
