import { equal } from 'node:assert/strict';
import type { DataSource } from 'typeorm';
import { connectFlowchart, type Flow, flowchartEntities } from 'typeorm-flowchart';
import type { Driver } from '../../spec/support/servers';
import { type Statement, statementsOf } from '../../spec/support/statements';
import type { Runner } from './case';
import { type BenchDatabase, type Entities, openDatabase } from './database';
import { sendRaw } from './raw-sql';

export type Call = () => Promise<unknown>;

/** How many rows each `table WHERE …` must have. Names may be in double quotes on every database. */
export type RowCounts = Readonly<Record<string, number>>;

/** Rounds of moves on one database. Tables only grow, since emptying one makes a server drop its plans and cached pages. */
export interface Workload {
  readonly entities: Entities;
  /** Whether the library is connected, with its tables. */
  readonly isCharted: boolean;
  readonly movesPerRound: number;
  /** Untimed. Adds the rows of a round, counted from 0, and resolves the calls to time. */
  prepare(dataSource: DataSource, round: number, flow?: Flow): Promise<Call[]>;
  /** What proves that this many rounds were done. */
  expected(rounds: number): RowCounts;
}

export async function checkRows(dataSource: DataSource, counts: RowCounts): Promise<void> {
  for (const [source, expected] of Object.entries(counts)) {
    const quoted = source.replace(/"(\w+)"/g, (_, name: string) => dataSource.driver.escape(name));
    const [row] = await dataSource.query<{ n: unknown }[]>(`SELECT COUNT(*) AS n FROM ${quoted}`);
    const found = Number(row?.n);
    equal(found, expected, `Found ${found} rows in place of ${expected} in ${source}.`);
  }
}

/** Each caller takes the next call as soon as its last one has ended. */
export async function makeCalls(calls: readonly Call[], callers: number): Promise<void> {
  const queue = calls.values();
  const caller = async (): Promise<void> => {
    for (const call of queue) await call();
  };
  await Promise.all(Array.from({ length: callers }, caller));
}

function open(driver: Driver, { entities, isCharted }: Workload): Promise<BenchDatabase> {
  return openDatabase(driver, [...entities, ...(isCharted ? flowchartEntities : [])]);
}

export async function runWorkload(driver: Driver, workload: Workload, callers = 1): Promise<Runner> {
  const { dataSource, close } = await open(driver, workload);
  const flow = workload.isCharted ? await connectFlowchart(dataSource) : undefined;
  let rounds = 0;
  let calls: Call[] = [];
  return {
    prepare: async () => void (calls = await workload.prepare(dataSource, rounds++, flow)),
    run: () => makeCalls(calls, callers).then(() => workload.movesPerRound),
    check: () => checkRows(dataSource, workload.expected(rounds)),
    close,
  };
}

/** Plays each round on a second database first, and times the statements that its calls sent. */
export async function replayWorkload(driver: Driver, workload: Workload): Promise<Runner> {
  const [{ dataSource, close }, source] = [await open(driver, workload), await open(driver, workload)];
  const flow = await connectFlowchart(source.dataSource);
  let rounds = 0;
  let recorded: Statement[][] = [];
  return {
    async prepare() {
      let calls: Call[] = [];
      // The preparation is replayed too, since later statements name the keys that it generated.
      const preparation = await statementsOf(source.dataSource, async () => {
        calls = await workload.prepare(source.dataSource, rounds++, flow);
      });
      await sendRaw(dataSource, [preparation]);
      recorded = [];
      for (const call of calls) recorded.push(await statementsOf(source.dataSource, call));
    },
    run: () => sendRaw(dataSource, recorded).then(() => workload.movesPerRound),
    check: () => checkRows(dataSource, workload.expected(rounds)),
    close: () => source.close().then(close),
  };
}
