import { createReadStream, statSync } from 'node:fs';
import { Incident, incidentEntities, type Person } from '../incidents/entities';
import { withProgress } from '../incidents/progress';
import { type LogOptions, readLog } from '../incidents/read-log';
import { replay } from '../incidents/replay';
import { connectInMemory, type Stage } from './demo-stage';

export const describeIncidents: Stage['describe'] = (it: Incident | Person) =>
  it instanceof Incident ? { title: it.number, fields: { Group: it.group, Priority: it.priority } } : it.name;

/** A replayed log, with the clock going on from its latest row, seen by whoever has the most open work. */
export async function stageIncidents(file: string, options: LogOptions): Promise<Stage> {
  const { size } = statSync(file);
  const time = { now: new Date(0) };
  let latest = 0;
  let clock = (): Date => new Date(time.now);
  const flow = await connectInMemory(incidentEntities, { clock: () => clock() });
  // The rows of a log need not be in the order of time.
  async function* rows(): ReturnType<typeof readLog> {
    for await (const row of readLog(withProgress(createReadStream(file), size), options)) {
      latest = Math.max(latest, row.at.getTime());
      yield row;
    }
  }
  await replay(rows(), flow.dataSource.manager, time);
  const lag = Date.now() - latest;
  clock = () => new Date(Date.now() - lag);

  flow.startWorker();
  const busiest = (await flow.work.counts({ by: 'owner' })).find(({ owner }) => owner)?.owner;
  return {
    flow,
    title: 'Incidents',
    user: busiest ?? { name: 'Operator' },
    describe: describeIncidents,
    search: { Incident: ['number'] },
  };
}
