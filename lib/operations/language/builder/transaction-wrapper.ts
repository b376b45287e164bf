import type { Wrapper } from '../../tree';

export const transactionWrapper: Wrapper = (run, context) =>
  context.manager.transaction((manager) => run({ manager }));
