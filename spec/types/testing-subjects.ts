import { withFlow } from 'typeorm-flowchart';
import { operation } from 'typeorm-flowchart/operations';
import { z } from 'zod';

export class User {
  name = '';
}

export class Order extends withFlow(
  withFlow({
    states: ['init', 'open'],
    parents: { active: ['open'] },
    actions: ['upload'],
    inputs: { upload: z.object({ file: z.string() }) },
    delegates: ['review'],
    owners: { user: () => User },
  }),
  { chart: 'payment', states: ['due', 'paid'], parents: { settled: ['paid'] }, actions: ['pay'] },
) {}

export const sell = operation('sell').step('price', () => ({ total: 1 }));
