import 'reflect-metadata';
import { DataSource, type DataSourceOptions, type EntitySchema } from 'typeorm';
import { connectFlowchart, type Flow, flowchartEntities, type FlowOptions } from 'typeorm-flowchart';
import { createDatabase, type Driver } from '../../support/servers';

export type Entities = readonly (EntitySchema | (abstract new () => object))[];

export interface SoakDatabase {
  /** Plain data, for a child to `connect` with. */
  readonly options: DataSourceOptions;
  /** The parent's own. It has one connection, which is never cut. */
  readonly dataSource: DataSource;
  readonly flow: Flow;
  /** Has the server end every other connection to this database, and resolves how many. SQLite has none. */
  cutConnections(): Promise<number>;
}

const UNKNOWN_THREAD = 1094;

export function connect(options: DataSourceOptions, entities: Entities, flow?: FlowOptions): Promise<Flow> {
  return connectFlowchart(
    new DataSource({ ...options, entities: [...entities, ...flowchartEntities] }),
    flow,
  );
}

async function cutConnections(dataSource: DataSource): Promise<number> {
  const { type } = dataSource.options;
  if (type === 'postgres') {
    const ended = await dataSource.query<unknown[]>(
      `SELECT pg_terminate_backend(pid) FROM pg_stat_activity
       WHERE datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()`,
    );
    return ended.length;
  }
  if (type !== 'mariadb') return 0;
  const threads = await dataSource.query<{ id: string }[]>(
    'SELECT id FROM information_schema.processlist WHERE db = DATABASE() AND id <> CONNECTION_ID()',
  );
  for (const { id } of threads) {
    await dataSource.query(`KILL CONNECTION ${Number(id)}`).catch((error: unknown) => {
      if ((error as { errno?: number }).errno !== UNKNOWN_THREAD) throw error;
    });
  }
  return threads.length;
}

export async function openDatabase(
  driver: Driver,
  entities: Entities,
  flowOptions: FlowOptions | undefined,
  defer: (cleanUp: () => unknown) => void,
): Promise<SoakDatabase> {
  const database = await createDatabase(driver, { file: true });
  defer(() => database.drop());
  const isFile = driver === 'better-sqlite3';
  const options = { ...database.options, ...(isFile && { enableWAL: true }) } as DataSourceOptions;
  const own = { ...options, synchronize: true, ...(!isFile && { poolSize: 1 }) } as DataSourceOptions;
  const flow = await connect(own, entities, flowOptions);
  const { dataSource } = flow;
  defer(() => flow.close().then(() => dataSource.destroy()));
  return { options, dataSource, flow, cutConnections: () => cutConnections(dataSource) };
}
