import { deepEqual, equal, ok } from 'node:assert/strict';
import type { Child } from '../harness/child';
import type { SoakDatabase } from '../harness/database';
import type { Soak } from '../harness/soak';
import { entities, Reminder } from './entities';
import type { Config, Message } from './worker';

const WORKERS = 4;
const LEASE = 1_500;

export interface Broker {
  readonly url: string;
  flush(): Promise<number>;
}

async function count({ dataSource }: SoakDatabase, rows: string): Promise<number> {
  const sql = `SELECT COUNT(*) AS n FROM ${rows}`.replace(/"(\w+)"/g, (_, name: string) =>
    dataSource.driver.escape(name),
  );
  return Number((await dataSource.query<{ n: unknown }[]>(sql))[0]?.n);
}

/** Runs of quiet and loud ones, due one after another from `start`, so that workers could always be early. */
async function schedule(
  { dataSource }: SoakDatabase,
  first: number,
  size: number,
  spacing: number,
): Promise<void> {
  const start = Date.now() + 300;
  const reminders = Array.from({ length: size }, (_, position) =>
    Object.assign(new Reminder(), {
      processStatus: (first + position) % 100 < 50 ? 'loud' : 'quiet',
      dueAt: start + position * spacing,
    }),
  );
  await dataSource.manager.save(reminders);
}

async function verify(db: SoakDatabase, size: number): Promise<void> {
  const moves = 'flowchart_history h WHERE action IS NOT NULL';
  const due = await db.dataSource.manager.find(Reminder);
  const dueAt = new Map(due.map((reminder) => [String(reminder.id), Number(reminder.dueAt)]));
  const history = await db.dataSource.query<Record<string, unknown>[]>(`SELECT * FROM ${moves}`);
  deepEqual(
    {
      waiting: await count(db, `reminders WHERE "processStatus" IN ('quiet', 'loud')`),
      moves: history.length,
      moved: new Set(history.map(({ subjectId }) => subjectId)).size,
      effects: await count(db, 'effects'),
      distinctEffects: await count(db, '(SELECT DISTINCT reminder, kind FROM effects) e'),
      earlyMoves: history.filter(
        ({ subjectId, at }) => !(Number(at) >= (dueAt.get(String(subjectId)) ?? NaN)),
      ).length,
      earlyEffects: await count(db, 'effects e JOIN reminders r ON r.id = e.reminder WHERE e.at < r."dueAt"'),
      completed: await count(db, "flowchart_job WHERE status = 'completed'"),
    },
    {
      waiting: 0,
      moves: size,
      moved: size,
      effects: size,
      distinctEffects: size,
      earlyMoves: 0,
      earlyEffects: 0,
      completed: size * 1.5,
    },
  );
}

/** Four workers run timers while they are killed, frozen and cut off, and their broker forgets. */
export async function runTimers(soak: Soak, broker?: Broker): Promise<string> {
  const [size, wave, wavesPerKill] = soak.short ? [400, 100, 3] : [20_000, 500, 4];
  const db = await soak.database(entities);
  const heard: { trapped?: string; released?: true } = {};
  async function start(victim = false): Promise<Child> {
    let ready = false;
    const config: Config = { options: db.options, lease: LEASE, redis: broker?.url, victim };
    const child = soak.spawn<Message>(require.resolve('./worker'), config, {
      onMessage: (message) => ('ready' in message ? (ready = true) : Object.assign(heard, message)),
    });
    await soak.until(() => ready);
    return child;
  }
  const open = (): Promise<number> => count(db, 'flowchart_job WHERE "wakeAt" IS NOT NULL');

  const victim = await start(true);
  await schedule(db, 0, wave, 1);
  await soak.until(() => heard.trapped !== undefined, 5);
  // Frozen with SQLite's one write lock, it would stop everyone, the taking over of its job too.
  if (soak.on === 'sqlite') await soak.until(async () => (await open()) === 1);
  await db.dataSource.transaction(() => Promise.resolve(victim.freeze()).then(() => soak.sleep(20)));
  const others = await Promise.all(Array.from({ length: WORKERS - 1 }, () => start()));
  await soak.until(async () => (await db.flow.jobs.get(heard.trapped ?? ''))?.status === 'completed');
  victim.thaw();
  await soak.until(() => heard.released === true);

  const tally = { kills: 0, cuts: 0, flushed: 0 };
  for (let first = wave, turn = 0; first < size; first += wave, turn++) {
    await schedule(db, first, wave, 2);
    await soak.until(async () => (await open()) < wave * 0.9, 10);
    tally.flushed += (await broker?.flush()) ?? 0;
    if (turn % wavesPerKill === 1) {
      await others.shift()?.kill();
      tally.kills++;
      if (!soak.short) others.push(await start());
    } else {
      tally.cuts += await db.cutConnections();
    }
  }
  await soak.until(async () => (await open()) === 0);
  await Promise.all([victim, ...others].map((child) => child.stop()));

  await verify(db, size);
  equal(await count(db, 'flowchart_job'), size * 1.5);
  ok(soak.on === 'sqlite' || tally.cuts > 0, 'No connection was cut.');
  ok(!broker || tally.flushed > 0, 'Redis held nothing to lose.');
  const repeated = await count(db, 'flowchart_job WHERE attempts > 1');
  return (
    `${size} timers and ${size / 2} background hooks, each once and none early; ${tally.kills} kills, 1 freeze, ` +
    `${tally.cuts} connections cut${broker ? `, ${tally.flushed} keys flushed` : ''}, ${repeated} jobs begun again`
  );
}
