import type { Case } from './harness/case';
import { runWorkload } from './harness/workload';
import { chartedApplication, plainApplication, requests } from './shapes/requests';

const CALLERS = 16;
/** Enough that the end of a round, when some callers are idle, counts for little. */
const REQUESTS_A_ROUND = 800;

export const cases: Case[] = [
  {
    name: `The request from ${CALLERS} callers at once, PostgreSQL`,
    unit: 'requests',
    warmUpRounds: 15,
    rounds: 15,
    seconds: { warmUp: 25, counted: 25 },
    contenders: {
      flowchart: () => runWorkload('postgres', requests(chartedApplication, REQUESTS_A_ROUND), CALLERS),
      'hand-written': () => runWorkload('postgres', requests(plainApplication, REQUESTS_A_ROUND), CALLERS),
    },
    ratios: [{ of: 'flowchart', to: 'hand-written', must: 1, aim: 1.5 }],
  },
];
