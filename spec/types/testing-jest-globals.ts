import { expect } from '@jest/globals';
import { type FlowchartMatchers, matchers } from 'typeorm-flowchart/testing';
import type { Order } from './testing-subjects';

declare module 'expect' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- it only adds the matchers
  interface Matchers<R, T> extends FlowchartMatchers<R, T> {}
}

expect.extend(matchers);

export function typed(order: Order): void {
  expect(order).toHaveState('open');
  // @ts-expect-error No such state.
  expect(order).toHaveState('opne');
}
