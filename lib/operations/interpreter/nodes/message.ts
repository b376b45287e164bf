import type { Behaviour } from '../behaviour';
import { RESUME } from '../instructions';
import { stepKeyOf } from '../step-key';
import type { NodeOf } from '../../tree';
import { receive } from './receive';

/** The signal that answers the message of one step. */
export function replySignal(runId: string, stepKey: string): string {
  return `reply${stepKey.slice(runId.length)}`;
}

/** Sends a message in a task, and may then wait for the reply. */
export const message: Behaviour<NodeOf<'message'>> = {
  timedWhole: true,
  enter: (at) => at.startTask(),
  perform: ({ run }, context) => run(context),
  performed: (at) => (at.node.reply ? RESUME : at.complete()),
  resume: (at) =>
    receive(at, replySignal('', stepKeyOf('', at.context.state.epoch, { key: at.frame.key, role: 'step' }))),
};
