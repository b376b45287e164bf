import 'reflect-metadata';
import { join } from 'node:path';
import { DataSource } from 'typeorm';
import { flowchartEntities } from 'typeorm-flowchart';
import { createDatabase, type Driver } from '../support/servers';

const FILES = { 'better-sqlite3': 'sqlite', sqlite: 'sqlite', postgres: 'postgres', mariadb: 'mariadb' };

export const dumpPath = (driver: Driver) => join(__dirname, '..', '..', 'schema', `${FILES[driver]}.sql`);

/** A line for each column, so that a change shows in a diff. */
function layOut(statement: string): string {
  const sql = statement.replace(/\s+/g, ' ').trim();
  const [, head, body, tail] = /^(CREATE TABLE \S+) \((.*)\)([^)]*)$/.exec(sql) ?? [];
  if (!body) return `${sql};\n`;
  return `\n${head} (\n  ${body.split(/, (?![^(]*\))/).join(',\n  ')}\n)${tail};\n`;
}

/** The statements with which TypeORM makes the library's tables in an empty database. */
export async function dumpSchema(driver: Driver): Promise<string> {
  const database = await createDatabase(driver);
  const dataSource = new DataSource({ ...database.options, entities: [...flowchartEntities] });
  try {
    await dataSource.initialize();
    const { upQueries } = await dataSource.driver.createSchemaBuilder().log();
    const statements = upQueries.map(({ query }) => layOut(query));
    return `-- Written by "npm run update:schema".\n${statements.join('')}`;
  } finally {
    if (dataSource.isInitialized) await dataSource.destroy();
    await database.drop();
  }
}
