import assert from 'node:assert/strict';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import type { Scenario, Soak } from './harness/soak';
import type { Config, Report } from './joins/checker';
import { entities, Purchase } from './joins/entities';

/** Starts a server that answers two processes once both have written to it, and resolves its port. */
async function openBarrier(soak: Soak): Promise<number> {
  const waiting: Socket[] = [];
  const server = createServer({ noDelay: true }, (socket) =>
    socket.on('data', () => {
      if (waiting.push(socket) === 2) for (const one of waiting.splice(0)) one.write('.');
    }),
  );
  soak.defer(() => server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return (server.address() as AddressInfo).port;
}

/** Two processes each finish one of the last two tasks of every purchase, at the same instant. */
export const scenario: Scenario = {
  on: ['postgres', 'mariadb', 'sqlite'],
  async run(soak) {
    const total = soak.short ? 25 : 120;
    const { options, flow, dataSource } = await soak.database(entities);
    const { manager } = dataSource;
    await manager.save(Array.from({ length: total }, () => new Purchase()));
    const port = await openBarrier(soak);
    const reports: Report[] = [];
    const onMessage = (report: Report) => void reports.push(report);
    for (const delegate of ['finance', 'legal']) {
      const found = await flow.work.list({ entity: Purchase, delegate, limit: total });
      const items = found.items
        .toSorted((left, right) => left.subject.id - right.subject.id)
        .map(({ id }) => id);
      soak.spawn<Report>(require.resolve('./joins/checker'), { options, items, port } satisfies Config, {
        onMessage,
      });
    }
    await soak.until(() => reports.length === 2);

    const [one, other] = reports;
    for (const [position, purchase] of (await manager.find(Purchase, { order: { id: 'ASC' } })).entries()) {
      const actions = (await flow.history(purchase)).map(({ action }) => action);
      const movers = [one[position], other[position]].filter(({ moved }) => moved).length;
      assert.deepEqual(
        [purchase.currentState, purchase.clearings, actions, movers],
        ['board', 1, [null, 'clear'], 1],
      );
    }
    assert.equal(await flow.work.count({ entity: Purchase }), total);
    const raced = one.filter(
      ({ began, ended }, position) => began < other[position].ended && other[position].began < ended,
    ).length;
    assert.ok(raced > 0, 'No two calls overlapped, so nothing was shown.');
    return `${total} purchases moved once each; for ${raced} of them the two calls overlapped`;
  },
};
