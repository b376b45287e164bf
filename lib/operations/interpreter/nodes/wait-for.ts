import type { Behaviour } from '../behaviour';
import { RESUME } from '../instructions';
import type { NodeOf } from '../../tree';
import { receive } from './receive';

export const waitFor: Behaviour<NodeOf<'waitFor'>> = {
  enter: () => RESUME,
  resume: (at) => receive(at, at.node.signal),
};
