import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DataSource } from 'typeorm';
import { flowchartEntities } from 'typeorm-flowchart';
import { createDatabase } from '../support/servers';
import { typeormCli } from './typeorm-cli';

it.each([
  ['1', 'better-sqlite3'],
  ['1', 'postgres'],
  ['1', 'mariadb'],
  ['0.3', 'sqlite'],
  ['0.3', 'postgres'],
  ['0.3', 'mariadb'],
] as const)(
  "TypeORM %s's migration:generate makes the tables on %s, and then finds nothing",
  async (line, driver) => {
    const database = await createDatabase(driver, { file: true });
    const folder = mkdtempSync(join(tmpdir(), 'flowchart-migrations-'));
    const typeorm = typeormCli(line, { ...database.options, migrations: [join(folder, '*.js')] });
    // This line of TypeORM reads what either line made, as after an upgrade.
    const type = driver === 'sqlite' ? 'better-sqlite3' : driver;
    const upgraded = new DataSource({ ...database.options, type, entities: [...flowchartEntities] } as never);
    try {
      expect(await typeorm('migration:generate', join(folder, 'Flowchart'), '--outputJs')).toContain(
        'generated',
      );
      await typeorm('migration:run');
      expect(await typeorm('migration:generate', join(folder, 'Again'), '--check')).toContain('No changes');

      await upgraded.initialize();
      for (const table of flowchartEntities) expect(await upgraded.manager.count(table)).toBe(0);
      expect((await upgraded.driver.createSchemaBuilder().log()).upQueries).toEqual([]);
    } finally {
      if (upgraded.isInitialized) await upgraded.destroy();
      rmSync(folder, { recursive: true });
      await database.drop();
    }
  },
  180_000,
);
