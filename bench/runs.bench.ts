import assert from 'node:assert/strict';
import { connectFlowchart, type Flow, flowchartEntities } from 'typeorm-flowchart';
import { type Operation, operation } from 'typeorm-flowchart/operations';
import { createDatabase } from '../spec/support/servers';
import type { Case, Runner } from './harness/case';
import { openDatabase } from './harness/database';
import { loadPeer } from './harness/load-peer';

const STEPS = ['one', 'two', 'three', 'four', 'five'];
/** pg's default, which TypeORM keeps. */
const POOL = 10;

interface Dbos {
  setConfig(config: object): void;
  registerWorkflow<F>(workflow: F, config: { name: string }): F;
  runStep<T>(step: () => Promise<T>, config: { name: string }): Promise<T>;
  launch(): Promise<void>;
  shutdown(): Promise<void>;
}

async function connect(concurrency: number): Promise<{ flow: Flow; close: () => Promise<void> }> {
  const database = await openDatabase('postgres', flowchartEntities);
  const flow = await connectFlowchart(database.dataSource);
  flow.startWorker({ concurrency });
  return { flow, close: () => flow.close().then(database.close) };
}

/** Each caller starts a run, waits for its result, and starts the next. */
function callers(
  count: number,
  runs: number,
  call: (n: number) => Promise<unknown>,
): Pick<Runner, 'run' | 'check'> {
  let results: unknown[] = [];
  return {
    async run() {
      results = [];
      let next = 0;
      const caller = async (): Promise<void> => {
        for (let n = next++; n < runs; n = next++) results[n] = await call(n);
      };
      await Promise.all(Array.from({ length: count }, caller));
      return runs;
    },
    check: () =>
      assert.deepEqual(
        results,
        Array.from({ length: runs }, (_, n) => n + STEPS.length),
      ),
  };
}

async function ours(count: number, runs: number): Promise<Runner> {
  const { flow, close } = await connect(count);
  const five = STEPS.reduce(
    (steps, name) => steps.step(name, ({ data }) => ({ n: data.n + 1 })),
    operation<{ n: number }>('five'),
  );
  const call = async (n: number): Promise<unknown> =>
    (await flow.runs.wait((await flow.runs.launch(five, { n })).id)).data.n;
  return { ...callers(count, runs, call), close };
}

/** Called directly, with no queue, which is its quickest way. */
async function dbos(count: number, runs: number): Promise<Runner> {
  const { DBOS } = loadPeer('@dbos-inc/dbos-sdk') as { DBOS: Dbos };
  const scratch = await createDatabase('postgres');
  const { username, password, host, port, database } = scratch.options as unknown as Record<string, string>;
  const systemDatabaseUrl = `postgresql://${username}:${encodeURIComponent(password ?? '')}@${host}:${port}/${database}`;
  DBOS.setConfig({
    name: 'bench',
    systemDatabaseUrl,
    systemDatabasePoolSize: POOL + 1,
    runAdminServer: false,
    logLevel: 'error',
  });
  const workflow = async (start: number): Promise<number> => {
    let n = start;
    for (const name of STEPS) n = await DBOS.runStep(() => Promise.resolve(n + 1), { name });
    return n;
  };
  const five = DBOS.registerWorkflow(workflow, { name: 'five' });
  await DBOS.launch();
  return { ...callers(count, runs, five), close: () => DBOS.shutdown().then(() => scratch.drop()) };
}

function fiveSteps(count: number, runs: number): Case {
  return {
    name: `Five-step durable runs on PostgreSQL, ${count} at a time`,
    unit: 'runs',
    contenders: { flowchart: () => ours(count, runs), DBOS: () => dbos(count, runs) },
    ratios: [{ of: 'flowchart', to: 'DBOS', must: 0.7, aim: 1.2 }],
  };
}

type Loop = (length: number) => Operation<{ list: number[]; sum: number }, { sum: number }>;

const LOOPS = {
  each: () =>
    operation<{ list: number[]; sum: number }>('each').each('list', (b) =>
      b.step('add', ({ data }) => ({ sum: data.sum + data.item }), { undo: () => undefined }),
    ),
  repeat: (times: number) =>
    operation<{ list: number[]; sum: number }>('repeat').repeat({ times }, (b) =>
      b.step('add', ({ data }) => ({ sum: data.sum + 1 }), { undo: () => undefined }),
    ),
};

async function looping(loop: Loop, length: number): Promise<Runner> {
  const { flow, close } = await connect(1);
  const steps = loop(length);
  let sum: unknown;
  return {
    async run() {
      const { id } = await flow.runs.launch(steps, { list: new Array<number>(length).fill(1), sum: 0 });
      sum = (await flow.runs.wait(id)).data.sum;
      return length;
    },
    check: () => assert.equal(sum, length),
    close,
  };
}

function longLoop([kind, loop]: [string, unknown]): Case {
  return {
    name: `A step of a durable ${kind} on PostgreSQL`,
    unit: 'steps',
    rounds: 3,
    contenders: {
      '10,000 steps': () => looping(loop as Loop, 10_000),
      '1,000 steps': () => looping(loop as Loop, 1_000),
    },
    // The margin is for noise: a cost that grew with the length would be several times as high.
    ratios: [{ of: '10,000 steps', to: '1,000 steps', measure: 'time', must: 1.25, aim: 1 }],
  };
}

export const cases: readonly Case[] = [
  fiveSteps(1, 200),
  fiveSteps(10, 500),
  ...Object.entries(LOOPS).map(longLoop),
];
