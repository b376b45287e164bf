import assert from 'node:assert/strict';
import type { DataSource } from 'typeorm';
import { connect } from './harness/database';
import { ALLOWANCE, megabytes } from './harness/memory';
import type { Scenario, Soak } from './harness/soak';
import { Assessor, Claim, OldClaim } from './upkeep/entities';
import type { Config, Report } from './upkeep/mender';

interface Measure {
  readonly peak: number;
  readonly seconds: number;
}

/** Kills the call once it has done half of `total`, and then has another process finish it. */
async function killAndFinish(soak: Soak, config: Config, total: number): Promise<Measure> {
  const began = performance.now();
  let peak = 0;
  for (const killAt of [total / 2, Infinity]) {
    let done = 0;
    // The second process reconciles in one transaction, whose memory must stay flat too.
    const inTransaction = config.call === 'reconcile' && killAt === Infinity;
    const child = soak.spawn<Report>(
      require.resolve('./upkeep/mender'),
      { ...config, inTransaction },
      {
        flags: ['--expose-gc'],
        onMessage(report) {
          [done, peak] = [report.done, Math.max(peak, report.peak)];
          if (done >= killAt) void child.kill();
        },
      },
    );
    await child.ended;
    assert.ok(done > 0 && done < total, `One process did ${done} of the ${total} changes of ${config.call}.`);
  }
  return { peak, seconds: (performance.now() - began) / 1000 };
}

/** For each value of a column: how many rows have it, of how many subjects, and the sum of one of their times. */
async function tally(
  { manager }: DataSource,
  table: string,
  column: string,
  time: string,
): Promise<Record<string, number[]>> {
  const groups = await manager
    .createQueryBuilder(table, 'stored')
    .select(`stored.${column}`, 'name')
    .addSelect('COUNT(*)', 'total')
    .addSelect('COUNT(DISTINCT stored.subjectId)', 'subjects')
    .addSelect(`SUM(stored.${time} % 1000000)`, 'times')
    .groupBy(`stored.${column}`)
    .getRawMany<Record<'name' | 'total' | 'subjects' | 'times', string>>();
  return Object.fromEntries(
    groups.map(({ name, total, subjects, times }) => [name, [total, subjects, times].map(Number)]),
  );
}

async function measure(soak: Soak, rows: number): Promise<Record<Config['call'], Measure>> {
  const { dataSource, flow: old, options } = await soak.database([OldClaim, Assessor]);
  const thousand = Array.from({ length: 1_000 }, () => ({ processStatus: 'draft' }));
  for (let filled = 0; filled < rows; filled += thousand.length)
    await dataSource
      .createQueryBuilder()
      .insert()
      .into(OldClaim)
      .values(thousand)
      .updateEntity(false)
      .execute();
  await old.bulk(OldClaim, 'submit');
  const stored = async () => ({
    moves: await tally(dataSource, 'FlowchartHistory', 'toState', 'at'),
    items: await tally(dataSource, 'FlowchartWork', 'delegate', 'openedAt'),
    jobs: await tally(dataSource, 'FlowchartJob', 'name', 'runAt'),
  });
  const before = await stored();

  // Each row has a move, an item and a timer to rewrite, and then gains an item and a timer.
  const rename = await killAndFinish(soak, { options, call: 'rename' }, 4 * rows);
  const reconcile = await killAndFinish(soak, { options, call: 'reconcile' }, 2 * rows);

  const { moves, items, jobs } = await stored();
  assert.deepEqual(moves, { inReview: before.moves.review });
  assert.deepEqual(items, { inspect: before.items.check, audit: [rows, rows, items.audit?.[2]] });
  assert.deepEqual(jobs, { lapse: before.jobs.expire, withdraw: [rows, rows, jobs.withdraw?.[2]] });
  const flow = await connect(options, [Claim, Assessor]);
  soak.defer(() => flow.dataSource.destroy());
  assert.deepEqual(await flow.check(), []);
  assert.deepEqual(await flow.countByState(Claim), { draft: 0, inReview: rows, closed: 0 });
  assert.equal(await flow.work.count(), 2 * rows);
  assert.equal(await dataSource.manager.countBy('FlowchartJob', { status: 'scheduled' }), 2 * rows);
  return { rename, reconcile };
}

/** `flow.rename` and `flow.reconcile` need no more memory for many rows than for few, and can be run again after a kill. */
export const scenario: Scenario = {
  on: ['sqlite', 'postgres', 'mariadb'],
  shortOn: ['sqlite'],
  async run(soak) {
    const [few, many] = soak.short ? [2_000, 5_000] : [10_000, 100_000];
    const [small, large] = [await measure(soak, few), await measure(soak, many)];
    const show = ({ peak, seconds }: Measure): string => `${megabytes(peak)} and ${seconds.toFixed(1)} s`;
    return (['rename', 'reconcile'] as const)
      .map((call) => {
        const line = `${call} took ${show(small[call])} for ${few} rows, and ${show(large[call])} for ${many}`;
        assert.ok(large[call].peak - small[call].peak < ALLOWANCE, line);
        return line;
      })
      .join('; ');
  },
};
