import { setTimeout as sleep } from 'node:timers/promises';
import type { DataSourceOptions } from 'typeorm';
import { connect } from '../harness/database';
import { runChild } from '../harness/run-child';
import { Agent, Case, entities } from './entities';

export type Report = 'ready' | { claimed: string[] };

runChild<{ options: DataSourceOptions; cases: number }, Report>(async ({ options, cases }, { report }) => {
  const flow = await connect(options, entities);
  const { manager } = flow.dataSource;
  report('ready');
  // The agents are hired once every process is ready, so that all start together.
  let agents: Agent[];
  while ((agents = await manager.find(Agent)).length === 0) await sleep(10);

  let left = cases;
  const open = async () => {
    while (left-- > 0) await (await manager.save(new Case())).checkAndSave();
  };
  await Promise.all([open(), open(), open()]);

  const claimed: string[] = [];
  const review = async (agent: Agent) => {
    for (let item; (item = await flow.work.claimNext(agent));) {
      claimed.push(item.id);
      await flow.work.complete(item.id, agent, { action: 'close' });
    }
  };
  await Promise.all(agents.map(review));
  report({ claimed });
});
