import type { DataSourceOptions } from 'typeorm';
import { checkRows, makeCalls } from '../../../bench/harness/workload';
import { chartedApplication, requests } from '../../../bench/shapes/requests';
import { connect } from '../harness/database';
import { reachable } from '../harness/memory';
import { runChild } from '../harness/run-child';

export interface Config {
  readonly options: DataSourceOptions;
  /** A multiple of 2,000, so that each tenth is a whole number of rounds. */
  readonly total: number;
}

export interface Measure {
  readonly served: number;
  readonly bytes: number;
}

const CALLERS = 8;

runChild<Config, Measure>(async ({ options, total }, { report }) => {
  const workload = requests(chartedApplication);
  const { dataSource } = await connect(options, workload.entities);
  const rounds = total / workload.movesPerRound;
  for (let round = 0; round < rounds; round++) {
    await makeCalls(await workload.prepare(dataSource, round), CALLERS);
    const served = (round + 1) * workload.movesPerRound;
    if (served % (total / 10) === 0) report({ served, bytes: reachable() });
  }
  await checkRows(dataSource, workload.expected(rounds));
});
