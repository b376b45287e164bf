import { equal } from 'node:assert/strict';
import { Column, type DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { connectFlowchart, Flowchart, flowchartEntities, type Transition, withFlow } from 'typeorm-flowchart';
import type { Case, Runner } from './harness/case';
import { openDatabase } from './harness/database';
import { copyJob } from './jobs/copy-job';
import { CONCURRENCY, type Drainer, graphileWorker, type Handler, pgBoss } from './jobs/peers';

@Entity('receipts')
class Receipt {
  @PrimaryGeneratedColumn() id!: number;
  @Column() ticket!: number;
}

const INSERT_RECEIPT = 'INSERT INTO receipts (ticket) VALUES ($1)';
const CLOSE = "UPDATE tickets SET status = 'closed' WHERE id = $1 AND status = 'resolved'";
const RECORD = `INSERT INTO flowchart_history ("subjectType", "subjectId", chart, action, "fromState", "toState", at)
  VALUES ('tickets', $1, '', 'close', 'resolved', 'closed', $2)`;

@Entity('tickets')
@Flowchart({
  stateColumn: 'status',
  flowstates: { resolved: { after: { wait: '1ms', action: 'close' } } },
  actions: { close: { from: 'resolved', to: 'closed' } },
})
class Ticket extends withFlow({ states: ['resolved', 'closed'], actions: ['close'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'resolved' }) status!: string;
}

@Entity('tickets')
@Flowchart({
  stateColumn: 'status',
  flowstates: { resolved: { after: { wait: '1ms', action: 'close' } }, closed: { preprocess: 'addReceipt' } },
  actions: { close: { from: 'resolved', to: 'closed' } },
})
class HookedTicket extends withFlow({ states: ['resolved', 'closed'], actions: ['close'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'resolved' }) status!: string;

  async addReceipt({ manager }: Transition): Promise<void> {
    await manager?.query(INSERT_RECEIPT, [this.id]);
  }
}

interface Work {
  readonly count: number;
  readonly type: new () => object;
  /** Queries that each find one row for each job. */
  readonly proofs: readonly string[];
}

const CLOSED = "tickets WHERE status = 'closed'";
const RECORDED = "flowchart_history WHERE action = 'close'";

async function ours(dataSource: DataSource, { type, count }: Work): Promise<Drainer> {
  const flow = await connectFlowchart(dataSource);
  return {
    async schedule() {
      await dataSource.query('TRUNCATE tickets RESTART IDENTITY');
      await dataSource.manager.save(new type());
      await dataSource.query("INSERT INTO tickets (status) SELECT 'resolved' FROM generate_series(2, $1)", [
        count,
      ]);
      await copyJob(dataSource, { from: 2, to: count });
    },
    drain: () => flow.jobs.runDue({ concurrency: CONCURRENCY }),
    close: () => flow.close(),
  };
}

function contender(
  work: Work,
  open: (dataSource: DataSource, work: Work) => Promise<Drainer>,
): () => Promise<Runner> {
  return async () => {
    const { dataSource, close } = await openDatabase('postgres', [work.type, Receipt, ...flowchartEntities]);
    const drainer = await open(dataSource, work);
    return {
      async prepare() {
        await dataSource.query(
          'TRUNCATE tickets, receipts, flowchart_history, flowchart_job RESTART IDENTITY',
        );
        await dataSource.query("INSERT INTO tickets (status) SELECT 'resolved' FROM generate_series(1, $1)", [
          work.count,
        ]);
        await drainer.schedule();
        await dataSource.query('VACUUM ANALYZE');
      },
      run: () => drainer.drain(),
      async check() {
        for (const rows of work.proofs) {
          const [found] = await dataSource.query<{ count: string }[]>(
            `SELECT COUNT(*) AS count FROM ${rows}`,
          );
          equal(Number(found?.count), work.count, rows);
        }
      },
      close: () => drainer.close().then(close),
    };
  };
}

function peers(work: Work, handler: Handler, suffix = ''): Case['contenders'] {
  return {
    [`pg-boss${suffix}`]: contender(work, (dataSource) => pgBoss(dataSource, work.count, handler)),
    [`graphile-worker${suffix}`]: contender(work, (dataSource) =>
      graphileWorker(dataSource, work.count, handler),
    ),
  };
}

const bare = { count: 20_000, type: Ticket, proofs: [CLOSED] };
const hooked = { count: 5_000, type: HookedTicket, proofs: [CLOSED, RECORDED, 'receipts'] };

const closeWithReceipt: Handler = async (pool, id) => {
  const client = await pool.connect();
  try {
    await client.query('BEGIN');
    if ((await client.query(CLOSE, [id])).rowCount === 1) {
      await client.query(INSERT_RECEIPT, [id]);
      await client.query(RECORD, [id, Date.now()]);
    }
    await client.query('COMMIT');
  } finally {
    client.release();
  }
};

export const cases: Case[] = [
  {
    name: 'Draining 20,000 due timers on PostgreSQL, each writing one row',
    unit: 'timers',
    rounds: 3,
    contenders: {
      flowchart: contender({ ...bare, proofs: [CLOSED, RECORDED] }, ours),
      ...peers(bare, (pool, id) => pool.query(CLOSE, [id])),
    },
    ratios: [{ of: 'flowchart', to: ['pg-boss', 'graphile-worker'], must: 0.7, aim: 1.2 }],
  },
  {
    name: 'Draining 5,000 due timers on PostgreSQL, each with history and a hook that inserts a row',
    unit: 'timers',
    rounds: 3,
    contenders: {
      flowchart: contender(hooked, ours),
      ...peers(hooked, closeWithReceipt),
      ...peers(
        { ...hooked, proofs: ['receipts'] },
        (pool, id) => pool.query(INSERT_RECEIPT, [id]),
        ', the insert alone',
      ),
    },
    ratios: [
      { of: 'flowchart', to: ['pg-boss', 'graphile-worker'], must: 1, aim: 1.5 },
      { of: 'flowchart', to: ['pg-boss, the insert alone', 'graphile-worker, the insert alone'] },
    ],
  },
];
