import { changesFrom } from '../../data';
import type { Behaviour } from '../behaviour';
import { exitWith } from '../instructions';
import type { NodeOf } from '../../tree';

export const finish: Behaviour<NodeOf<'finish'>> = {
  async enter(at) {
    const changes = changesFrom(await at.node.with?.(at.readContext));
    at.host.check(changes);
    at.complete(changes);
    return exitWith({ type: 'finish' });
  },
};
