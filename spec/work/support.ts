import { BaseEntity, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { WorkFilter } from 'typeorm-flowchart';
import { type SpecDatabase, START } from '../support/database';

@Entity()
export class Clerk extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column('simple-array') teams!: string[];
  @Column('int', { nullable: true }) standInId!: number | null;
  @Column('int', { nullable: true }) leadId!: number | null;
}

export const hire = (name: string, ...teams: string[]) => Clerk.create({ name, teams }).save();

export const nameOf = (person: unknown) => (person as Clerk | null | undefined)?.name ?? null;

/** An inbox spans all work, so each test starts with none. */
export async function clearTables({ dataSource }: SpecDatabase) {
  const tables = dataSource.entityMetadatas.filter(({ tableType }) => tableType === 'regular');
  for (const { target } of tables) await dataSource.createQueryBuilder().delete().from(target).execute();
}

export async function itemsOf({ flow }: SpecDatabase, filter?: WorkFilter) {
  return (await flow.work.list(filter)).items;
}

export async function titlesOf(db: SpecDatabase, filter?: WorkFilter) {
  return (await itemsOf(db, filter)).map(({ subject }) => (subject as { title: string }).title);
}

/** The id of an entity's open item. */
export async function idOf(db: SpecDatabase, entity: object, delegate?: string) {
  const items = await itemsOf(db, { entity, delegate });
  expect(items).toHaveLength(1);
  return items[0].id;
}

export const times = <T>(count: number, make: (position: number) => T) =>
  Array.from({ length: count }, (_, position) => make(position));

/** Every row of every table, to show that a call has changed nothing. */
export async function allRows({ dataSource }: SpecDatabase) {
  const rows: Record<string, string[]> = {};
  for (const { tableName } of dataSource.entityMetadatas) {
    const found = await dataSource.query<object[]>(`SELECT * FROM ${dataSource.driver.escape(tableName)}`);
    rows[tableName] = found.map((row) => JSON.stringify(row)).sort();
  }
  return rows;
}

/** Expects a call to resolve false, or to reject with an error of that class or text, and to store nothing. */
export async function expectRefusal(
  db: SpecDatabase,
  call: () => Promise<unknown>,
  refusal: false | RegExp | (new (...args: never[]) => Error),
) {
  const before = await allRows(db);
  if (refusal === false) expect(await call()).toBe(false);
  else await expect(call()).rejects.toThrow(refusal);
  expect(await allRows(db)).toEqual(before);
}

/** So many hours after the start of a spec's clock. */
export const hour = (hours: number) => new Date(START.getTime() + hours * 3_600_000);
