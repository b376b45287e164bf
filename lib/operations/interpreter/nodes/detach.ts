import type { Behaviour } from '../behaviour';
import { LEAVE } from '../instructions';
import type { NodeOf } from '../../tree';

export const detach: Behaviour<NodeOf<'detach'>> = {
  enter(at) {
    const body = at.descend(0);
    // A key outside the run's own keeps the run from undoing its steps.
    at.spawn({ ...body, key: `-d${body.key}` }, { detached: true });
    return LEAVE;
  },
};
