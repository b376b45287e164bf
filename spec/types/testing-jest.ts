/// <reference types="jest" />
import type { FlowOptions } from 'typeorm-flowchart';
import { matchers, pathsTo, testClock, toHaveState } from 'typeorm-flowchart/testing';
import { Order, sell, User } from './testing-subjects';

expect.extend(matchers);
expect.extend({ toHaveState });

export async function typed(order: Order, found: Order | null, untyped: any): Promise<void> {
  expect(order).toHaveState('open');
  expect(found).not.toHaveState('paid', { chart: 'payment' });
  expect(order).toHaveState('active');
  expect(order).toHaveState('settled', { chart: 'payment' });
  await expect(order).toTransition('pay', { to: 'settled', save: true });
  expect(untyped).toHaveState('anything');
  await expect(Promise.resolve(order)).resolves.toHaveState('open');
  await expect(order).toAllowAction('upload', { by: new User(), input: { file: 'a' } });
  await expect(order).toTransition('pay', { from: 'due', to: 'paid' });
  expect(order).toBeAssignedTo(new User(), 'review');
  expect(await sell.call()).toSucceed({ total: expect.any(Number) });
  expect(await sell.call()).toFailWith('code');

  // @ts-expect-error No such state.
  expect(found).toHaveState('opne');
  // @ts-expect-error A state of the other chart.
  expect(order).toHaveState('open', { chart: 'payment' });
  // @ts-expect-error A parent of the other chart.
  expect(order).toHaveState('settled');
  // @ts-expect-error No such state, behind a promise.
  await expect(Promise.resolve(order)).resolves.toHaveState('opne');
  // @ts-expect-error No such action.
  await expect(order).toAllowAction('uplaod');
  // @ts-expect-error The input has another type.
  await expect(order).toTransition('upload', { input: { file: 1 } });
  // @ts-expect-error No such target.
  await expect(order).toTransition('upload', 'opne');
  // @ts-expect-error Not an owner.
  expect(order).toBeAssignedTo(order);
  // @ts-expect-error No such task.
  expect(order).toBeAssignedTo(new User(), 'reveiw');
  // @ts-expect-error No step makes it.
  expect(await sell.call()).toSucceed({ totl: 1 });
}

export const options: FlowOptions = { clock: testClock('2026-01-05') };
export const paths: ('upload' | 'pay')[][] = pathsTo(Order, 'paid', { chart: 'payment', from: 'due' });
// @ts-expect-error A state of the other chart.
pathsTo(Order, 'paid');
pathsTo(Order, 'active', { from: 'active', inMemory: true });
// @ts-expect-error A parent of the other chart.
pathsTo(Order, 'settled');
