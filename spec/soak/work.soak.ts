import assert from 'node:assert/strict';
import type { Scenario } from './harness/soak';
import type { Report } from './work/clerk';
import { Agent, Case, entities } from './work/entities';

const AGENTS = 5;

/** Processes open cases that go round one team, and then race each other to review them. */
export const scenario: Scenario = {
  on: ['postgres', 'mariadb', 'sqlite'],
  async run(soak) {
    const [processes, cases] = soak.short ? [2, 40] : [4, 500];
    const total = processes * cases;
    const { options, flow, dataSource } = await soak.database(entities);
    const reports: Report[] = [];
    const onMessage = (report: Report) => void reports.push(report);
    for (let count = 0; count < processes; count++)
      soak.spawn<Report>(require.resolve('./work/clerk'), { options, cases }, { onMessage });
    await soak.until(() => reports.length === processes);
    await dataSource.manager.save(Array.from({ length: AGENTS }, () => new Agent()));
    await soak.until(() => reports.length === 2 * processes);

    const { breakdown } = await flow.work.report({ delegate: 'prepare', by: 'owner' });
    assert.deepEqual(
      breakdown.map(({ completed }) => completed),
      Array.from({ length: AGENTS }, () => total / AGENTS),
    );
    const claimed = reports.flatMap((report) => (report === 'ready' ? [] : report.claimed));
    assert.deepEqual([claimed.length, new Set(claimed).size], [total, total]);
    for (const { currentState, workprocessor } of await dataSource.manager.find(Case)) {
      const [prepare, review] = Object.values(workprocessor.delegateActions).map(({ workOwnersTrace }) =>
        workOwnersTrace.map(({ assignedTo }) => assignedTo?.id),
      );
      assert.deepEqual([currentState, prepare.length, review.length], ['closed', 1, 1]);
      assert.notEqual(prepare[0], review[0]);
    }
    return `${total} cases from ${processes} processes, ${total / AGENTS} to each agent; each reviewed once, by someone else`;
  },
};
