import type { Case } from './harness/case';
import { DATABASES } from './harness/drivers';
import { replayWorkload, runWorkload } from './harness/workload';
import { chartedApplication, plainApplication, requests } from './shapes/requests';
import { checked, hooked } from './shapes/submissions';

const SHAPES = [
  { name: 'Checked move: a condition and a rule', ...checked, must: 1.5, aim: 2.5 },
  { name: 'Move with a hook that changes a column', ...hooked, must: 1.4, aim: 2 },
  {
    name: 'Whole request: a load, then a move with a timer and a task',
    ours: requests(chartedApplication),
    twin: requests(plainApplication),
    must: 1,
    aim: 1.5,
  },
];

export const cases: Case[] = SHAPES.flatMap(({ name, ours, twin, must, aim }) =>
  DATABASES.map(([driver, database]): Case => {
    const contenders = {
      flowchart: () => runWorkload(driver, ours),
      'hand-written': () => runWorkload(driver, twin),
    };
    const target = { of: 'flowchart', to: 'hand-written', must, aim };
    return {
      name: `${name}, ${database}`,
      unit: 'moves',
      warmUpRounds: 60,
      rounds: 41,
      seconds: { warmUp: 35, counted: 20 },
      contenders: { ...contenders, 'raw SQL': () => replayWorkload(driver, ours) },
      ratios: [target, { of: 'flowchart', to: 'raw SQL' }],
      // Raw SQL has no target, so its share of the time goes to warming up the other two.
      quick: { contenders, ratios: [target], seconds: { warmUp: 10, counted: 4 } },
    };
  }),
);
