import type { DataSource } from 'typeorm';
import { fill } from '../harness/database';
import type { Workload } from '../harness/workload';
import { CHARTED_ROWS, Clerk, RequestOrder } from './charted';
import {
  APPROVE,
  endTask,
  moveInTransaction,
  openTask,
  PLAIN_ROWS,
  PlainMove,
  PlainOrder,
  PlainTask,
  PlainTimer,
  replaceTimer,
  SUBMIT,
  timerFor,
} from './hand-written';
import { draft, tryUnfitOrders, UNFIT_ORDERS } from './order';

export interface Application extends Pick<Workload, 'entities' | 'isCharted'> {
  readonly rows: typeof PLAIN_ROWS;
  /** Inserts drafts that will get these ids, each with its timer. */
  addDrafts(dataSource: DataSource, ids: readonly number[]): Promise<unknown>;
  /** One request: loads the order and moves it. */
  handle(dataSource: DataSource, id: number, action: 'submit' | 'approve'): Promise<unknown>;
}

export const chartedApplication: Application = {
  entities: [RequestOrder, Clerk],
  isCharted: true,
  rows: CHARTED_ROWS,
  addDrafts: ({ manager }, ids) =>
    manager.save(ids.map((id) => Object.assign(new RequestOrder(), draft(id)))),
  async handle({ manager }, id, action) {
    const order = await manager.findOneByOrFail(RequestOrder, { id });
    await (action === 'submit' ? order.submitAndSave() : order.approveAndSave());
  },
};

const PLAIN_ACTIONS = {
  submit: { step: SUBMIT, timer: 'expire', changeTask: openTask },
  approve: { step: APPROVE, timer: 'archive', changeTask: endTask },
};

export const plainApplication: Application = {
  entities: [PlainOrder, PlainMove, PlainTimer, PlainTask],
  isCharted: false,
  rows: PLAIN_ROWS,
  async addDrafts(dataSource, ids) {
    await fill(dataSource, PlainOrder, ids.length, (position) => draft(ids[position] as number));
    await fill(dataSource, PlainTimer, ids.length, (position) =>
      timerFor(ids[position] as number, 'discard'),
    );
  },
  async handle(dataSource, id, action) {
    const { step, timer, changeTask } = PLAIN_ACTIONS[action];
    const order = await dataSource.manager.findOneByOrFail(PlainOrder, { id });
    await moveInTransaction(dataSource, order.id, step, async (manager) => {
      await replaceTimer(manager, id, timer);
      await changeTask(manager, id);
    });
  },
};

/** Requests that by turns submit a new order, which opens a task, and approve one of the round before, which ends one. */
export function requests(application: Application, movesPerRound = 200): Workload {
  const { entities, isCharted, rows } = application;
  const half = movesPerRound / 2;
  async function addBatch(dataSource: DataSource, batch: number): Promise<number[]> {
    const ids = Array.from({ length: half }, (_, position) => UNFIT_ORDERS + batch * half + position + 1);
    await application.addDrafts(dataSource, ids);
    return ids;
  }
  return {
    entities,
    isCharted,
    movesPerRound,
    async prepare(dataSource, round) {
      const submit = (id: number): Promise<unknown> => application.handle(dataSource, id, 'submit');
      if (round === 0) {
        await tryUnfitOrders(dataSource, submit);
        for (const id of await addBatch(dataSource, 0)) await submit(id);
      }
      const ids = await addBatch(dataSource, round + 1);
      return ids.flatMap((id) => [
        () => submit(id),
        () => application.handle(dataSource, id - half, 'approve'),
      ]);
    },
    expected: (rounds) => ({
      [`orders WHERE "processStatus" = 'review' AND revision = 1`]: half,
      [`orders WHERE "processStatus" = 'approved' AND revision = 2`]: rounds * half,
      [rows.moves]: half + rounds * movesPerRound,
      [rows.openTasks]: half,
      [rows.endedTasks]: rounds * half,
      [rows.timers('discard')]: 0,
      [rows.timers('expire')]: half,
      [rows.timers('archive')]: rounds * half,
    }),
  };
}
