import type { EntityManager } from 'typeorm';
import { InvalidTransition } from 'typeorm-flowchart';
import { Incident, type IncidentState, Person, Rejection, STATES } from './entities';
import type { LogRow } from './read-log';

const ROWS_PER_TRANSACTION = 500;
const STATES_BY_LOWER_CASE = new Map(STATES.map((state) => [state.toLowerCase(), state]));

/** The time of the row being replayed. Connect with `{ clock: () => time.now }`. */
export interface ReplayTime {
  now: Date;
}

/** Fires the action that leads to `state`, and says why if the chart refuses. */
async function moveTo(incident: Incident, state: IncidentState, by?: Person): Promise<string | undefined> {
  try {
    if (state === 'New') return `No action leads from ${incident.currentState} to New.`;
    if (state === 'Active') await incident.activateAndSave({ by });
    else if (state === 'Resolved') await incident.resolveAndSave({ by });
    else if (state === 'Closed') await incident.closeAndSave({ by });
    else await incident.waitAndSave({ by, input: { until: state } });
    return undefined;
  } catch (error) {
    if (error instanceof InvalidTransition) return error.message;
    throw error;
  }
}

/** Closing ends the task, and the log goes on naming its last owner. */
function lastOwnerOf(incident: Incident): Person | null | undefined {
  const owners =
    incident.currentWorkOwners.handle ?? incident.workprocessor.delegateActions.handle.workOwnersTrace.at(-1);
  return owners?.assignedTo;
}

class Replay {
  private readonly people = new Map<string, Person>();
  private latest: Incident | null = null;

  constructor(private readonly time: ReplayTime) {}

  async apply(row: LogRow, manager: EntityManager): Promise<void> {
    this.time.now = row.at;
    const { line, number, group, priority } = row;
    const state = STATES_BY_LOWER_CASE.get(row.state?.toLowerCase() ?? '');
    if (state === undefined) {
      await manager.insert(Rejection, {
        line,
        outcome: 'skipped',
        reason: `Unknown state: ${row.state ?? '?'}`,
      });
      return;
    }

    const by = row.updatedBy === null ? undefined : await this.person(row.updatedBy, manager);
    // An incident's rows mostly follow each other, so only the latest incident is kept in memory.
    if (this.latest?.number !== number) this.latest = await manager.findOneBy(Incident, { number });
    this.latest ??= await manager.save(
      manager.create(Incident, { number, processStatus: state, group, priority }),
    );
    const incident = this.latest;

    if (incident.currentState !== state) {
      const reason = await moveTo(incident, state, by);
      if (reason !== undefined) await manager.insert(Rejection, { line, outcome: 'refused', reason });
    }
    if (row.assignedTo === null || row.assignedTo === lastOwnerOf(incident)?.name) return;
    const owner = await this.person(row.assignedTo, manager);
    if (group !== null && !owner.groups.includes(group)) {
      owner.groups.push(group);
      await manager.save(owner);
    }
    await incident.handleAndSave(owner, by ?? null);
  }

  private async person(name: string, manager: EntityManager): Promise<Person> {
    const person =
      this.people.get(name) ??
      (await manager.findOneBy(Person, { name })) ??
      (await manager.save(manager.create(Person, { name })));
    this.people.set(name, person);
    return person;
  }
}

/** Replays rows in their order, with `time` at each row's time. */
export async function replay(
  rows: AsyncIterable<LogRow>,
  database: EntityManager,
  time: ReplayTime,
): Promise<void> {
  const run = new Replay(time);
  const batch: LogRow[] = [];
  const commit = (): Promise<void> =>
    database.transaction(async (manager) => {
      for (const row of batch.splice(0)) await run.apply(row, manager);
    });

  for await (const row of rows) {
    if (batch.push(row) === ROWS_PER_TRANSACTION) await commit();
  }
  await commit();
}
