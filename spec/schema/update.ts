import { writeFileSync } from 'node:fs';
import { dumpPath, dumpSchema } from './dump';

async function update(): Promise<void> {
  for (const driver of ['better-sqlite3', 'postgres', 'mariadb'] as const)
    writeFileSync(dumpPath(driver), await dumpSchema(driver));
}

void update();
