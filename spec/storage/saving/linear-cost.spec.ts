import { Session } from 'node:inspector/promises';
import { BaseEntity, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, withFlow, Workchart } from 'typeorm-flowchart';
import { useDatabase } from '../../support/database';

@Entity()
class Keeper extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity()
@Flowchart({
  flowstates: { open: { after: { wait: '1h', action: 'shut' } } },
  actions: { unlock: { from: 'closed', to: 'open' }, shut: { from: 'open', to: 'closed' } },
})
@Workchart({ delegates: { watch: { during: 'open' } } })
class Door extends withFlow(BaseEntity, {
  states: ['closed', 'open'],
  actions: ['unlock', 'shut'],
  delegates: ['watch'],
  owners: { keeper: () => Keeper },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'closed' }) processStatus!: string;
}

const profiler = new Session();
// Only functions that are first called after this have their loops counted.
beforeAll(async () => {
  profiler.connect();
  await profiler.post('Profiler.enable');
  await profiler.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
});
afterAll(async () => {
  await profiler.post('Profiler.stopPreciseCoverage');
  profiler.disconnect();
});
const db = useDatabase([Door, Keeper]);

/** How often the library's functions and blocks ran since the last call. What a built-in copies is not counted. */
async function blocksRun() {
  const { result } = await profiler.post('Profiler.takePreciseCoverage');
  return result
    .filter(({ url }) => /\/lib\/.*\.ts$/.test(url))
    .flatMap(({ functions }) => functions.flatMap(({ ranges }) => ranges))
    .reduce((sum, { count }) => sum + count, 0);
}

async function costOf(rounds: number) {
  const [door, keeper] = [await new Door().save(), await new Keeper().save()];
  await blocksRun();
  for (let round = 0; round < rounds; round++) {
    await door.unlock();
    await door.watch(keeper, null);
    await door.shut();
  }
  await door.save();
  const cost = await blocksRun();
  expect(await db.flow.history(door)).toHaveLength(2 * rounds + 1);
  return cost;
}

it('does ten times the work for ten times the moves before one save()', async () => {
  const few = await costOf(50);
  const ratio = (await costOf(500)) / few;
  expect(ratio).toBeGreaterThan(5);
  expect(ratio).toBeLessThan(11);
});
