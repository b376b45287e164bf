import { matchers } from 'typeorm-flowchart/testing';
import { expect } from 'vitest';
import { type Order, sell, User } from './testing-subjects.js';

expect.extend(matchers);

export async function typed(order: Order): Promise<void> {
  expect(order).not.toHaveState('open');
  await expect(order).toAllowAction('pay');
  await expect(order).toTransition('upload', { to: 'open', input: { file: 'a' } });
  expect(order).toBeAssignedTo(new User());
  await expect(sell.call()).resolves.toSucceed({ total: 1 });
  await expect(sell.call()).resolves.toFailWith('code');

  // @ts-expect-error No such state.
  expect(order).toHaveState('opne');
  // @ts-expect-error No such action.
  await expect(order).toTransition('uplaod');
  // @ts-expect-error No such task.
  expect(order).toBeAssignedTo(new User(), 'reveiw');
  // @ts-expect-error The field has another type.
  await expect(sell.call()).resolves.toSucceed({ total: '1' });
}
