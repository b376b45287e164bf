import 'reflect-metadata';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { DataSource } from 'typeorm';
import type * as Main from 'typeorm-flowchart';
import type * as Operations from 'typeorm-flowchart/operations';

/** The last commit whose tables are of format 1. */
const COMMIT = '627ab20a504b716cc21c6ab29420866d76a876ee';
const ROOT = join(__dirname, '..', '..');
const CACHE = join(ROOT, '.cache', 'released');

/** One version of the library. The types are today's, so use only what that version has. */
export type Library = typeof Main & Pick<typeof Operations, 'operation'>;

function extract(folder: string): void {
  mkdirSync(CACHE, { recursive: true });
  // Renamed into place, so that a spec which starts alongside never reads half of it.
  const draft = mkdtempSync(join(CACHE, 'draft-'));
  try {
    execFileSync('git', ['archive', '--output', join(draft, 'lib.tar'), COMMIT, 'lib'], { cwd: ROOT });
    execFileSync('tar', ['-xf', 'lib.tar'], { cwd: draft });
    renameSync(draft, folder);
  } catch (cause) {
    if (existsSync(folder)) return;
    throw new Error(`Cannot take lib/ from ${COMMIT}. In a shallow clone, run "git fetch --unshallow".`, {
      cause,
    });
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

function load(lib: string): Library {
  return { ...module.require(lib), operation: module.require(join(lib, 'operations')).operation };
}

/**
 * The released code, beside today's in this process. The two share no class, so define the entities in a function
 * of the library, and give each version a data source of its own with its own `flowchartEntities`.
 */
export function releasedLibrary(): Library {
  const folder = join(CACHE, COMMIT);
  if (!existsSync(folder)) extract(folder);
  return load(join(folder, 'lib'));
}

/** Today's code, in the same shape. */
export const currentLibrary = (): Library => load(join(ROOT, 'lib'));

/** The statements that `migration:generate` would write for an initialised data source. */
export async function pendingStatements(dataSource: DataSource): Promise<string[]> {
  return (await dataSource.driver.createSchemaBuilder().log()).upQueries.map(({ query }) => query);
}
