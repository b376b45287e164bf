import assert from 'node:assert/strict';
import { Order, paidOrder, runWithFlow } from './orders.js';

runWithFlow(async (flow) => {
  const history = await flow.history(await paidOrder());
  assert.deepEqual(
    history.map(({ to }) => to),
    ['new', 'paid'],
  );

  const invalid = await Order.create({ title: 'too long' }).save();
  await assert.rejects(invalid.payAndSave(), { name: 'ValidationFailed', message: /title must be shorter/ });
});
