import { BaseEntity, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { WorkFilter } from 'typeorm-flowchart';
import type { SpecDatabase } from '../support/database';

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
