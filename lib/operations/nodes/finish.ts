import { changesFrom } from '../data';
import type { Behaviour } from '../interpreter/behaviour';
import { exitWith } from '../interpreter/moves';
import type { NodeOf } from '../tree';

export const finish: Behaviour<NodeOf<'finish'>> = {
  async enter(at) {
    const changes = changesFrom(await at.node.with?.(at.context));
    at.host.check(changes);
    at.complete(changes);
    return exitWith({ type: 'finish' });
  },
};
