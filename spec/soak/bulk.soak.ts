import assert from 'node:assert/strict';
import { Courier, Parcel } from './bulk/entities';
import type { Measure } from './bulk/mover';
import { ALLOWANCE, megabytes } from './harness/memory';
import type { Scenario, Soak } from './harness/soak';

async function measure(soak: Soak, rows: number): Promise<Measure[]> {
  const { dataSource, flow, options } = await soak.database([Parcel, Courier]);
  const thousand = Array.from({ length: 1_000 }, (_, position) => ({ label: `Parcel ${position}` }));
  for (let filled = 0; filled < rows; filled += thousand.length)
    await dataSource
      .createQueryBuilder()
      .insert()
      .into(Parcel)
      .values(thousand)
      .updateEntity(false)
      .execute();
  const measures: Measure[] = [];
  const onMessage = (message: Measure): void => void measures.push(message);
  await soak.spawn(require.resolve('./bulk/mover'), options, { onMessage, flags: ['--expose-gc'] }).ended;
  assert.deepEqual(
    measures.map(({ moved }) => moved),
    [rows, rows],
  );
  assert.deepEqual(await flow.countByState(Parcel), { new: 0, packed: 0, sent: rows });
  assert.equal(await dataSource.manager.count('FlowchartHistory'), 2 * rows);
  assert.equal(await dataSource.manager.count('FlowchartWork'), rows);
  return measures;
}

/** `flow.bulk` needs no more memory for many rows than for few. */
export const scenario: Scenario = {
  on: ['sqlite', 'postgres', 'mariadb'],
  shortOn: ['sqlite'],
  async run(soak) {
    const [few, many] = soak.short ? [1_000, 4_000] : [10_000, 100_000];
    const [small, large] = [await measure(soak, few), await measure(soak, many)];
    return large
      .map(({ action, peak }, position) => {
        const before = small[position]!.peak;
        const line = `${action} held ${megabytes(before)} for ${few} rows and ${megabytes(peak)} for ${many}`;
        assert.ok(peak - before < ALLOWANCE, line);
        return line;
      })
      .join('; ');
  },
};
