import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type * as TypeOrm from 'typeorm';
import { library } from '../application/use-flow';
import { CommandFailure, failure, fileFailure } from '../command-failure';

/** Marks a SQLite file as a pipeline's state: "FLOW" in ASCII. */
const APPLICATION_ID = 0x464c4f57;

export function defaultStateFile(pipeline: string): string {
  const folder = join(dirname(pipeline), '.flowchart');
  try {
    // Commands' output is kept there, and does not belong in a repository.
    if (mkdirSync(folder, { recursive: true }) !== undefined)
      writeFileSync(join(folder, '.gitignore'), '*\n');
  } catch (error) {
    throw fileFailure(`Cannot keep state in ${folder} (choose a file with --state)`, error);
  }
  return join(folder, `${basename(pipeline)}.sqlite`);
}

function createDataSource(database: string): TypeOrm.DataSource {
  const { DataSource } = module.require('typeorm') as typeof TypeOrm;
  const common = { database, entities: [...library().flowchartEntities] };
  // Only TypeORM 0.3 has the second.
  for (const driver of [{ type: 'better-sqlite3', timeout: 0 }, { type: 'sqlite' }]) {
    try {
      return new DataSource({ ...common, ...driver } as TypeOrm.DataSourceOptions);
    } catch {
      // The next may be installed.
    }
  }
  throw new CommandFailure(
    '"flowchart run" keeps its state in SQLite, and needs a driver: npm install better-sqlite3',
  );
}

/** The lock lasts as long as the process, however that ends, so a pipeline never runs twice at once. */
async function claim(dataSource: TypeOrm.DataSource): Promise<void> {
  await dataSource.query('PRAGMA locking_mode = EXCLUSIVE');
  const [{ application_id: id }] =
    await dataSource.query<[{ application_id: number }]>('PRAGMA application_id');
  const tables = await dataSource.query<unknown[]>('SELECT name FROM sqlite_master LIMIT 1');
  if (id !== APPLICATION_ID && tables.length > 0)
    throw new Error('it is a database of something else. Name a new file.');
  await dataSource.query(`PRAGMA application_id = ${APPLICATION_ID}`);
}

export async function openStateFile(file: string): Promise<TypeOrm.DataSource> {
  const dataSource = createDataSource(file);
  try {
    await claim(await dataSource.initialize());
    await dataSource.synchronize();
    return dataSource;
  } catch (error) {
    if ((error as { code?: unknown }).code === 'SQLITE_BUSY') {
      throw new CommandFailure(
        `Another "flowchart run" is using ${file}. Wait for it, or choose another file with --state.`,
      );
    }
    throw failure(`Cannot keep state in ${file}`, error);
  }
}
