import type { EntityManager } from 'typeorm';
import { OperationFailed } from '../../../errors';
import type { Behaviour } from '../behaviour';
import type { Result } from '../host';
import type { NodeOf } from '../../tree';

/** A wrapper is a function under way, which cannot be stored, so the whole body runs as one task. */
export const within: Behaviour<NodeOf<'within' | 'transaction'>> = {
  enter: (at) => at.startTask(),
  async perform({ name, wrapper }, context, tools) {
    let result: Result | undefined;
    const run = async (options?: { manager?: EntityManager }): Promise<void> => {
      result = await tools.runBody(options?.manager);
      // Rejecting is what makes a wrapper roll back.
      if (result.type === 'error') throw result.failure.cause;
      if ('failure' in result) throw new OperationFailed(name, result.failure);
      if (result.type === 'stopped') throw context.signal.reason;
    };
    try {
      await wrapper(run, context);
    } catch (error) {
      const ours =
        result?.type === 'error' ? error === result.failure.cause : result && !('changes' in result);
      if (!ours) throw error;
    }
    if (result) tools.decide(result);
  },
};
