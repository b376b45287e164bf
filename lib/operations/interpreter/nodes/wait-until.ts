import type { Behaviour } from '../behaviour';
import type { NodeOf } from '../../tree';

const FIRST_PAUSE = 250;
const LONGEST_PAUSE = 60_000;

export const waitUntil: Behaviour<NodeOf<'waitUntil'>> = {
  timedWhole: true,
  enter: (at) => at.startTask(),
  async perform({ run, every }, context) {
    if (await run(context)) return;
    context.tryAgainIn({
      milliseconds: every ?? Math.min(FIRST_PAUSE * 2 ** (context.attempt - 1), LONGEST_PAUSE),
    });
  },
};
