import assert from 'node:assert/strict';
import type { Child } from './harness/child';
import type { SoakDatabase } from './harness/database';
import type { Scenario } from './harness/soak';
import { audit, type StoredRow } from './transitions/audit';
import { ENTITIES, Hooked, LIGHTS, Receipt, ROWS, Versioned } from './transitions/entities';
import type { Report } from './transitions/racer';

const FULL = { processes: 8, moves: 10_000, kills: 12, cuts: 36 };
const SHORT = { processes: 3, moves: 300, kills: 1, cuts: 3 };

async function storedRows({ dataSource, flow }: SoakDatabase): Promise<StoredRow[]> {
  const rows = [];
  for (const type of LIGHTS) {
    for (const light of await dataSource.manager.find(type)) {
      rows.push({
        name: `${type.name} ${light.id}`,
        state: light.processStatus,
        version: light instanceof Versioned ? light.version : undefined,
        hooked: light instanceof Hooked,
        history: await flow.history(light),
      });
    }
  }
  return rows;
}

/** Processes race to move the same few rows, while some are killed and all lose their connections. */
export const scenario: Scenario = {
  on: ['postgres', 'mariadb', 'sqlite'],
  async run(soak) {
    const size = soak.short ? SHORT : FULL;
    const database = await soak.database(ENTITIES);
    const { manager } = database.dataSource;
    for (const type of LIGHTS) await manager.save(Array.from({ length: ROWS }, () => new type()));

    const attempts: Exclude<Report, 'ready'>[] = [];
    const counts = { ready: 0, moved: 0, refused: 0, unknown: 0, killed: 0, cut: 0 };
    const onMessage = (report: Report): void => {
      counts[report === 'ready' ? report : report.outcome]++;
      if (report !== 'ready') attempts.push(report);
    };
    const start = (): Child =>
      soak.spawn(require.resolve('./transitions/racer'), database.options, { onMessage });
    const racers = Array.from({ length: size.processes }, start);

    for (let step = 1; step <= size.cuts; step++) {
      await soak.until(() => counts.ready === size.processes + counts.killed);
      // Counted from now, so that work lies between two faults however long a process took to start.
      const next = counts.moved + size.moves / (size.cuts + 1) / 2;
      await soak.until(() => counts.moved >= Math.max(next, (size.moves * step) / (size.cuts + 1)), 5);
      counts.cut += await database.cutConnections();
      if (counts.killed + 1 > (size.kills * step) / size.cuts) continue;
      const resumed = counts.moved + size.processes;
      await soak.until(() => counts.moved >= resumed, 5);
      await racers.shift()?.kill();
      counts.killed++;
      racers.push(start());
    }
    await soak.until(() => counts.moved >= size.moves && counts.ready === size.processes + counts.killed);
    await Promise.all(racers.map((racer) => racer.stop()));

    const rows = await storedRows(database);
    const receipts = (await manager.find(Receipt)).map(({ token }) => token);
    const faults = audit(attempts, rows, receipts);
    assert.equal(faults.length, 0, `${faults.length} faults, such as:\n${faults.slice(0, 10).join('\n')}`);
    const fast = attempts.filter((attempt) => attempt.fast && attempt.outcome === 'moved').length;
    assert.ok(counts.refused > 0, 'No process lost a race, so the run shows nothing.');
    assert.ok(fast > 0 && receipts.length > 0, 'The run did not take both the fast path and that of hooks.');
    assert.ok(counts.cut > 0 || soak.on === 'sqlite', 'No connection was cut.');
    const stored = rows.reduce((sum, { history }) => sum + history.length - 1, 0);
    return (
      `${stored} transitions by ${size.processes} processes (${receipts.length} with a hook, ${fast} by the fast path), ` +
      `${counts.refused} races lost, ${counts.killed} processes killed, ${counts.cut} connections cut ` +
      `(${counts.unknown} calls cut off): none lost, none doubled`
    );
  },
};
