import type { Behaviour } from '../behaviour';
import type { NodeOf } from '../../tree';

export const step: Behaviour<NodeOf<'step' | 'command'>> = {
  enter: (at) => at.startTask(),
  perform: ({ run }, context) => run(context),
};
