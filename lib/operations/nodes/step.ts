import type { Behaviour } from '../interpreter/behaviour';
import type { NodeOf } from '../tree';

export const step: Behaviour<NodeOf<'step' | 'command'>> = {
  enter: (at) => at.startTask(),
  perform: ({ run }, context) => run(context),
};
