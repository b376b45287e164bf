import type { FindOptionsSelect } from 'typeorm';
import { START, useDatabase } from '../../support/database';
import { newUsers, User } from '../../support/orders';
import * as others from './entities';
import { hooks, log, Purchase } from './purchase';

export const db = useDatabase([Purchase, User, ...Object.values(others)]);
export const people = {} as { ann: User; bob: User };

beforeAll(async () => void ([people.ann, people.bob] = await newUsers('ann', 'bob')));

afterEach(async () => {
  for (const name of Object.keys(hooks)) Reflect.deleteProperty(hooks, name);
  log.length = 0;
  await db.dataSource.createQueryBuilder().delete().from('FlowchartJob').execute();
  expect(db.errors).toEqual([]);
});

const HOUR = 3_600_000;
export const atHour = (hours: number) => new Date(START.getTime() + hours * HOUR);
export const setHour = (hours: number) => void (db.now = atHour(hours));
export const runAt = (hours: number) => (setHour(hours), db.flow.jobs.runDue());

export const copyOf = <T extends { id: number }>(entity: T, select?: FindOptionsSelect<T>): Promise<T> =>
  (entity.constructor as any).findOneOrFail({ where: { id: entity.id }, select, withDeleted: true });

export const stateOf = async (entity: { id: number; processStatus: string }) =>
  (await copyOf(entity)).processStatus;

export async function purchaseAfter(actions: string[], fields: Partial<Purchase> = {}) {
  const purchase = await Object.assign(new Purchase(), fields).save();
  for (const action of actions) await purchase.processActionAndSave(action as 'submit');
  return purchase;
}

const openItems = async (entity: object) => (await db.flow.work.list({ entity })).items;

export const openTasks = async (entity: object) =>
  (await openItems(entity)).map(({ delegate }) => delegate).sort();

export const itemOf = async (entity: object, name: string) =>
  (await openItems(entity)).find(({ delegate }) => delegate === name)!;

export const complete = async (entity: object, name: string, call?: { action: string }) =>
  db.flow.work.complete((await itemOf(entity, name)).id, people.ann, call);

export const actionsOf = async (entity: any) =>
  (await db.flow.history(entity)).slice(1).map(({ action }) => action);

/** By action, the hour at which each waiting timer is due. */
export async function timersOf(entity: object) {
  const { items } = await db.flow.jobs.list({ entity, kind: 'timer' });
  const waiting = items.filter(({ finishedAt }) => !finishedAt);
  expect(new Set(waiting.map(({ name }) => name)).size).toBe(waiting.length);
  return Object.fromEntries(
    waiting.map(({ name, runAt: due }) => [name, (due.getTime() - START.getTime()) / HOUR]),
  );
}

/** Runs `work` in a transaction that is then rolled back. */
export async function rolledBack(work: () => Promise<unknown>) {
  const attempt = db.dataSource.transaction(() => work().then(() => Promise.reject(new Error('Roll back'))));
  await expect(attempt).rejects.toThrow('Roll back');
}

export const runCount = async () => (await db.flow.runs.list({ limit: 1000 })).items.length;
