import type { DataSource, FindOptionsWhere } from 'typeorm';
import type { Flow } from 'typeorm-flowchart';
import type { Case } from './harness/case';
import { DATABASES } from './harness/drivers';
import { runWorkload, type Workload } from './harness/workload';
import { CHARTED_ROWS, Clerk, TaskOrder } from './shapes/charted';
import {
  moveInTransaction,
  openTask,
  PLAIN_ROWS,
  PlainMove,
  PlainOrder,
  PlainTask,
  SUBMIT,
} from './shapes/hand-written';
import { addDrafts, type Order, tryUnfitOrders } from './shapes/order';

/** Two pages of `flow.bulk`. */
const ROWS = 2_000;

interface Mover extends Pick<Workload, 'entities' | 'isCharted'> {
  readonly rows: typeof PLAIN_ROWS;
  readonly submitAll: (
    where: FindOptionsWhere<Order>,
    dataSource: DataSource,
    flow?: Flow,
  ) => Promise<unknown>;
}

function bulkMoves({ entities, isCharted, rows, submitAll }: Mover): Workload {
  const proofs = [`orders WHERE "processStatus" = 'review' AND revision = 1`, rows.moves, rows.openTasks];
  return {
    entities,
    isCharted,
    movesPerRound: ROWS,
    async prepare(dataSource, round, flow) {
      if (round === 0) await tryUnfitOrders(dataSource, (id) => submitAll({ id }, dataSource, flow));
      const where = await addDrafts(dataSource, round, ROWS);
      // The server gathers statistics by itself, a little later.
      if (dataSource.options.type === 'postgres') await dataSource.query('ANALYZE orders');
      return [() => submitAll(where, dataSource, flow)];
    },
    expected: (rounds) => Object.fromEntries(proofs.map((source) => [source, rounds * ROWS])),
  };
}

const bulk = bulkMoves({
  entities: [TaskOrder, Clerk],
  isCharted: true,
  rows: CHARTED_ROWS,
  submitAll: (where, _, flow) => (flow as Flow).bulk(TaskOrder, 'submit', { where }),
});

const loop = bulkMoves({
  entities: [PlainOrder, PlainMove, PlainTask],
  isCharted: false,
  rows: PLAIN_ROWS,
  async submitAll(where, dataSource) {
    for (const { id } of await dataSource.manager.find(PlainOrder, { select: { id: true }, where }))
      await moveInTransaction(dataSource, id, SUBMIT, openTask);
  },
});

export const cases: Case[] = DATABASES.map(([driver, database]) => ({
  name: `flow.bulk of 2,000 rows with a condition, a hook and a task, ${database}`,
  unit: 'rows',
  warmUpRounds: 6,
  seconds: { warmUp: 18, counted: 25 },
  contenders: {
    'flow.bulk': () => runWorkload(driver, bulk),
    'a hand-written loop': () => runWorkload(driver, loop),
  },
  ratios: [{ of: 'flow.bulk', to: 'a hand-written loop', must: 3, aim: 10 }],
}));
