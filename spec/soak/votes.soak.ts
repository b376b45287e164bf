import assert from 'node:assert/strict';
import type { Child } from './harness/child';
import type { Scenario } from './harness/soak';
import { Director, DIRECTORS, entities, Motion, QUORUM, saysYes } from './votes/entities';
import type { Config, Report } from './votes/voter';

/** Processes race for the seats of the same motions. One is killed with its vote uncommitted, and one at any moment. */
export const scenario: Scenario = {
  on: ['postgres', 'mariadb', 'sqlite'],
  shortOn: ['postgres'],
  async run(soak) {
    const total = soak.short ? 16 : 96;
    const { options, flow, dataSource } = await soak.database(entities);
    const { manager } = dataSource;
    const directors = Array.from({ length: DIRECTORS }, (_, id) => id);
    await manager.insert(
      Director,
      directors.map((id) => ({ id })),
    );

    const confirmed: string[] = [];
    const seen = { ready: 0, stalled: 0, late: 0 };
    const start = (stallAt?: number): Child => {
      const onMessage = (report: Report): void => {
        if (typeof report === 'string') seen[report]++;
        else confirmed.push(`${report.motion}/${report.director}`);
        if (report === 'stalled') void child.kill();
      };
      const child = soak.spawn(require.resolve('./votes/voter'), { options, stallAt } satisfies Config, {
        onMessage,
      });
      return child;
    };
    const voters = [start(), start(), start(2), ...(soak.short ? [] : [start()])];
    await soak.until(() => seen.ready === voters.length);

    // Motions keep coming until the kill has happened, since one process may win every race for a while.
    let motions = 0;
    while (motions < total || seen.stalled === 0) {
      await manager.save(
        Array.from({ length: 16 }, () => Object.assign(new Motion(), { id: ++motions * 7 })),
      );
      if (motions === total / 2 && !soak.short) {
        await soak.until(() => confirmed.length > QUORUM * (motions - 8), 5);
        await voters[3].kill();
      }
      await soak.until(async () => (await flow.work.count()) === 0);
    }
    await Promise.all(voters.map((voter) => voter.stop()));

    const stored = new Set<string>();
    for (const motion of await manager.find(Motion)) {
      const passes = directors.filter((id) => saysYes(id, motion.id)).length >= QUORUM;
      const votes = motion.workprocessor.delegateActions.board.votes ?? [];
      const moves = (await flow.history(motion)).slice(1);
      const verdict = passes ? 'pass' : 'fail';
      assert.deepEqual([motion.currentState, motion.decisions], [passes ? 'passed' : 'failed', 1]);
      assert.deepEqual(
        moves.map(({ action, by }) => [action, (by as Director).id]),
        [[verdict, votes.at(-1)?.by.id]],
      );
      // Among five, three votes decide either way.
      assert.equal(votes.filter(({ action }) => action === verdict).length, QUORUM);
      assert.equal(new Set(votes.map(({ by }) => by.id)).size, votes.length);
      for (const { by } of votes) stored.add(`${motion.id}/${by.id}`);
    }
    assert.equal(new Set(confirmed).size, confirmed.length);
    assert.deepEqual(
      confirmed.filter((vote) => !stored.has(vote)),
      [],
    );
    const { completed, cancelled } = await flow.work.report();
    assert.deepEqual([completed, cancelled], [stored.size, motions * DIRECTORS - stored.size]);
    const killed = soak.short ? 1 : 2;
    return `${motions} motions moved once each, by ${stored.size} votes from ${voters.length} processes; ${seen.late} came too late; ${killed} killed`;
  },
};
