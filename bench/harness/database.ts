import 'reflect-metadata';
import { DataSource, type EntitySchema, type EntityTarget, type ObjectLiteral } from 'typeorm';
import { createDatabase, type Driver } from '../../spec/support/servers';

export type Entities = readonly (EntitySchema | (abstract new () => object))[];

export interface BenchDatabase {
  readonly dataSource: DataSource;
  readonly close: () => Promise<void>;
}

/** An empty database with the entities' tables. Closing drops it. */
export async function openDatabase(driver: Driver, entities: Entities): Promise<BenchDatabase> {
  const database = await createDatabase(driver);
  const dataSource = await new DataSource({
    ...database.options,
    entities: [...entities],
    synchronize: true,
  }).initialize();
  return {
    dataSource,
    close: async () => {
      await dataSource.destroy();
      await database.drop();
    },
  };
}

/** Inserts rows past any chart. */
export async function fill(
  dataSource: DataSource,
  type: EntityTarget<ObjectLiteral>,
  count: number,
  row: (position: number) => ObjectLiteral,
): Promise<void> {
  for (let start = 0; start < count; start += 1000) {
    const rows = Array.from({ length: Math.min(1000, count - start) }, (_, offset) => row(start + offset));
    await dataSource.createQueryBuilder().insert().into(type).values(rows).updateEntity(false).execute();
  }
}
