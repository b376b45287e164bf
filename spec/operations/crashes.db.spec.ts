import fc from 'fast-check';
import { connectFlowchart } from 'typeorm-flowchart';
import { isSqlite, useDatabase } from '../support/database';
import { watchStatements } from '../support/statements';
import { build, Entry, plans } from './random-operations';

const db = useDatabase([Entry]);
let dead = false;
let names = 0;

beforeAll(() => {
  watchStatements(db.dataSource, ({ sql }) => {
    // A server rolls back for a client that has gone.
    if (dead && !sql.startsWith('ROLLBACK')) throw new Error('The process is gone.');
  });
});

/** A new flow, which remembers nothing of the one before. */
async function restart(op, onCommit) {
  await db.flow.close();
  dead = false;
  const onError = (error) => dead || db.errors.push(error);
  db.flow = await connectFlowchart(db.dataSource, { operations: [op], clock: () => db.now, onError });
  db.flow.on('run', onCommit);
}

/** Runs a plan to its end. After each commit that `crashes` picks, no statement of that flow gets through. */
async function play(plan, crashes) {
  const calls = [];
  const op = build(`random ${++names}`, plan, calls);
  let commits = 0;
  let crashed = 0;
  const onCommit = () => void (dead ||= crashes(++commits));
  await restart(op, onCommit);
  const { id } = await db.flow.runs.launch(op, { sum: 1n });
  for (;;) {
    if (dead) await restart(op, onCommit).then(() => crashed++);
    const due = await db.flow.jobs.nextDueAt();
    if (!due) break;
    if (due > db.now) db.now = due;
    await db.flow.jobs.runDue({ concurrency: 1 }).catch((error: Error) => dead || Promise.reject(error));
  }

  const { status, data, error, undoErrors, endedAt } = await db.flow.runs.get(id);
  const sums = new Map();
  for (const { step, amount } of await db.dataSource.manager.findBy(Entry, { runId: id })) {
    sums.set(step, (sums.get(step) ?? 0) + Number(amount));
  }
  const written = Object.fromEntries([...sums].filter(([, sum]) => sum !== 0));
  expect(endedAt).not.toBeNull();
  expect(Object.values(written).filter((sum) => sum !== 1 || status === 'failed')).toEqual([]);
  // Only the step in flight may run again.
  expect(calls.length - new Set(calls).size).toBeLessThanOrEqual(crashed);
  expect(db.errors).toEqual([]);
  return { commits, crashed, result: { status, data, code: error?.code, undoErrors, written } };
}

const scale = Number(process.env.FLOWCHART_PROPERTY_SCALE ?? 1);
const runs = (sqlite, server) => ({
  seed: 6,
  numRuns: scale * (isSqlite ? sqlite : server),
  endOnFailure: true,
});

test('a run that crashes after any one commit ends as if it had not', async () => {
  const property = fc.asyncProperty(plans(1), async (plan) => {
    const { commits, result } = await play(plan, () => false);
    for (let at = 1; at <= commits; at++) {
      expect((await play(plan, (commit) => commit === at)).result).toEqual(result);
    }
  });
  await fc.assert(property, runs(5, 2));
}, 600_000);

test('so does a deeper run that crashes after every commit', async () => {
  const property = fc.asyncProperty(plans(3), async (plan) => {
    const { result } = await play(plan, () => false);
    const crashing = await play(plan, () => true);
    expect(crashing.crashed).toBe(crashing.commits);
    expect(crashing.result).toEqual(result);
  });
  await fc.assert(property, runs(10, 3));
}, 600_000);
