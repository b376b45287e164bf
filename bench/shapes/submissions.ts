import type { DataSource, FindOptionsWhere } from 'typeorm';
import type { Entities } from '../harness/database';
import type { RowCounts, Workload } from '../harness/workload';
import { CHARTED_ROWS, CheckedOrder, HookedOrder } from './charted';
import {
  moveInTransaction,
  PLAIN_ROWS,
  PlainMove,
  PlainOrder,
  SUBMIT,
  validateAndSave,
} from './hand-written';
import { addDrafts, type Order, tryUnfitOrders } from './order';

const MOVES_A_ROUND = 200;

interface Submitter<T extends Order> {
  readonly type: new () => T;
  readonly others?: Entities;
  readonly submit: (order: T, dataSource: DataSource) => Promise<unknown>;
  /** 1 where a hook runs. */
  readonly revision: number;
  /** The rows of which each move adds one. */
  readonly grown: readonly string[];
}

/** Each call submits one draft, which was loaded before the clock started. */
function submissions<T extends Order>({
  type,
  others = [],
  submit,
  revision,
  grown,
}: Submitter<T>): Workload {
  return {
    entities: [type, ...others],
    isCharted: type !== (PlainOrder as unknown),
    movesPerRound: MOVES_A_ROUND,
    async prepare(dataSource, round) {
      const load = (where: FindOptionsWhere<Order>): Promise<T[]> =>
        dataSource.manager.findBy(type, where as FindOptionsWhere<T>);
      if (round === 0)
        await tryUnfitOrders(dataSource, async (id) => submit((await load({ id }))[0] as T, dataSource));
      const orders = await load(await addDrafts(dataSource, round, MOVES_A_ROUND));
      return orders.map((order) => () => submit(order, dataSource));
    },
    expected(rounds): RowCounts {
      const moved = `orders WHERE "processStatus" = 'review' AND revision = ${revision}`;
      return Object.fromEntries([moved, ...grown].map((source) => [source, rounds * MOVES_A_ROUND]));
    },
  };
}

const charted = {
  submit: (order: CheckedOrder | HookedOrder) => order.submitAndSave(),
  grown: [CHARTED_ROWS.moves],
};

export const checked = {
  ours: submissions<CheckedOrder>({ ...charted, type: CheckedOrder, revision: 0 }),
  twin: submissions({
    type: PlainOrder,
    submit: (order, dataSource) => validateAndSave(dataSource, order),
    revision: 0,
    grown: [],
  }),
};

export const hooked = {
  ours: submissions<HookedOrder>({ ...charted, type: HookedOrder, revision: 1 }),
  twin: submissions({
    type: PlainOrder,
    others: [PlainMove],
    submit: ({ id }, dataSource) => moveInTransaction(dataSource, id, SUBMIT),
    revision: 1,
    grown: [PLAIN_ROWS.moves],
  }),
};
