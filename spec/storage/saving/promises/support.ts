import type { EntitySubscriberInterface, FindOneOptions, QueryRunner } from 'typeorm';
import { hasQueryEvents, isSqlite, useDatabase } from '../../../support/database';
import { ENTITIES, Invoice, Line } from './entities';
import { watchStatements } from '../../../support/statements';

/** The `manager` option gives what a test puts here. */
export const ambient: { runner?: QueryRunner } = {};
afterEach(() => delete ambient.runner);

export const db = useDatabase(ENTITIES, { flow: { manager: () => ambient.runner?.manager } });

export const onServers = isSqlite ? () => undefined : it;
export const onSqlite = isSqlite ? it : () => undefined;

/** Another copy of the entity's row. */
export function again<T extends { id: number }>(entity: T, options: FindOneOptions<any> = {}): Promise<T> {
  return db.dataSource.manager.findOneOrFail<any>(entity.constructor, {
    where: { id: entity.id },
    ...options,
  });
}

export async function newInvoice(fields: Partial<Invoice> = {}) {
  return again(await Object.assign(Invoice.create(), { title: 'rent' }, fields).save());
}

export const newLine = () => db.dataSource.manager.save(new Line());

/** The history, as `action:to`. */
export async function trail(entity: object) {
  return (await db.flow.history(entity as never)).map(({ action, to }: any) => `${action}:${to}`);
}

export function gate() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

export function fail(): never {
  throw new Error('planned');
}

/** Runs `work` in a transaction, and rolls that back. */
export async function rolledBack(work: Parameters<typeof db.dataSource.transaction>[1]) {
  await expect(db.dataSource.transaction((manager) => work(manager).then(fail))).rejects.toThrow('planned');
}

export async function withRunner(work: (runner: QueryRunner) => Promise<void>) {
  const runner = db.dataSource.createQueryRunner();
  try {
    await runner.startTransaction();
    await work(runner);
  } finally {
    if (runner.isTransactionActive) await runner.rollbackTransaction();
    await runner.release();
  }
}

const stopsWatching: (() => void)[] = [];

/** For the rest of the test. */
export function subscribe(subscriber: EntitySubscriberInterface) {
  db.dataSource.subscribers.push(subscriber);
  if (hasQueryEvents || !subscriber.beforeQuery) return;
  stopsWatching.push(
    watchStatements(db.dataSource, ({ sql }) => void subscriber.beforeQuery!({ query: sql } as never)),
  );
}

let stopBreaking: (() => void) | undefined;
afterEach(() => {
  db.dataSource.subscribers.splice(0);
  stopBreaking?.();
  for (const stop of stopsWatching.splice(0).reverse()) stop();
});

/** Makes the next statement that matches fail. */
export function breakStatement(pattern: RegExp) {
  stopBreaking = watchStatements(db.dataSource, ({ sql }) => {
    if (!pattern.test(sql)) return;
    stopBreaking!();
    fail();
  });
}

/** `won`, or the error's class, for each call; sorted. */
export async function outcomes(attempts: Promise<unknown>[]) {
  const settled = await Promise.allSettled(attempts);
  return settled.map((outcome) => ('reason' in outcome ? outcome.reason.name : 'won')).sort();
}
