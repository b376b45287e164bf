import 'reflect-metadata';
import { DataSource, type DataSourceOptions } from 'typeorm';
import {
  connectFlowchart,
  type Duration,
  type Flow,
  flowchartEntities,
  type FlowOptions,
} from 'typeorm-flowchart';
import { toMilliseconds } from '../../lib/time/duration';
import { createDatabase, type Driver, MYSQL_TYPE, SPEC_SERVER } from './servers';
import { followPrepared, partsOf, statementsOf } from './statements';

declare const SPEC_DRIVER: Driver;
declare const SPEC_TYPEORM: string | undefined;

export const driver = SPEC_DRIVER;
export const isSqlite = driver === 'better-sqlite3' || driver === 'sqlite';
/** The MySQL targets have the driver `mariadb`, whose SQL they mostly share. */
export const isMysql = driver === 'mariadb' && MYSQL_TYPE === 'mysql';
/** PostgreSQL behind PgBouncer in transaction mode. */
export const isPooled = SPEC_SERVER === 'pgbouncer';
/** TypeORM 0.3.20 tells subscribers of no statement on better-sqlite3. */
export const hasQueryEvents = !(driver === 'better-sqlite3' && SPEC_TYPEORM === '0.3.20');
export const START = new Date('2026-01-05T09:00:00.000Z');

export interface SpecOptions {
  dataSource?: Partial<DataSourceOptions>;
  flow?: FlowOptions;
  /** A SQLite file, which a second data source can open. */
  file?: boolean;
}

export interface SpecDatabase {
  dataSource: DataSource;
  flow: Flow;
  /** For a second data source on the same database. */
  options: DataSourceOptions;
  /** What the flow's clock says. It starts at START. */
  now: Date;
  advance(duration: Duration): void;
  /** What went to `onError`. */
  errors: unknown[];
  /** The statements that ran during `work`, those of a block one by one. */
  queriesOf(work: () => Promise<unknown>): Promise<string[]>;
  close(): Promise<void>;
}

type Entities = NonNullable<Extract<DataSourceOptions['entities'], unknown[]>>;

/** A connected flow on a database of its own, on the target that jest is running. */
export async function openDatabase(entities: Entities, given: SpecOptions = {}, into = {} as SpecDatabase) {
  const database = await createDatabase(driver, given);
  const options = { ...database.options, entities: [...entities, ...flowchartEntities], ...given.dataSource };
  const dataSource = new DataSource({ synchronize: true, ...options } as DataSourceOptions);
  followPrepared(dataSource);
  const flow = await connectFlowchart(dataSource, {
    clock: () => into.now ?? START,
    onError: (error) => into.errors.push(error),
    ...given.flow,
  }).catch(async (error) => {
    await database.drop();
    throw error;
  });
  return Object.assign<SpecDatabase, SpecDatabase>(into, {
    dataSource,
    flow,
    options: options as DataSourceOptions,
    now: START,
    errors: [],
    advance(duration) {
      into.now = new Date(into.now.getTime() + toMilliseconds(duration, 'advance'));
    },
    queriesOf: async (work) => (await statementsOf(dataSource, work)).flatMap(({ sql }) => partsOf(sql)),
    async close() {
      await flow.close();
      if (dataSource.isInitialized) await dataSource.destroy();
      await database.drop();
    },
  });
}

/** One database for the enclosing file or `describe`. Its rows stay from test to test; its clock and errors do not. */
export function useDatabase(entities: Entities, options: SpecOptions = {}): SpecDatabase {
  const database = {} as SpecDatabase;
  beforeAll(() => openDatabase(entities, options, database));
  beforeEach(() => void Object.assign(database, { now: START, errors: [] }));
  afterAll(() => database.close?.());
  return database;
}
