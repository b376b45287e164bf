import { InvalidArgument, type Reason } from '../../../errors';
import { describeValue } from '../../../flowchart/definition-reader';
import type { Behaviour } from '../behaviour';
import type { NodeOf } from '../../tree';

interface Charted {
  processActionAndSave(action: string, call: object): Promise<boolean>;
  whyNot(action: string, call: object): Promise<Reason[]>;
}

export const action: Behaviour<NodeOf<'action'>> = {
  enter: (at) => at.startTask(),
  async perform(node, context, tools) {
    const found = await node.entity(context);
    if (typeof (found as Partial<Charted> | null)?.processActionAndSave !== 'function') {
      throw new InvalidArgument(
        `"${node.name}" needs an entity with a flowchart, and got ${describeValue(found)}.`,
      );
    }
    const entity = found as Charted;
    const call = {
      input: await node.input?.(context),
      by: await node.by?.(context),
      note: await node.note?.(context),
      manager: tools.manager(),
    };
    if (await entity.processActionAndSave(node.action, call)) return;
    const reasons = await entity.whyNot(node.action, call);
    const message = `"${node.action}" was refused: ${reasons.map((reason) => reason.message).join('; ')}`;
    context.fail('refused', { message, reasons });
  },
};
