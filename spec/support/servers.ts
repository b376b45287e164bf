import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DataSource, type DataSourceOptions } from 'typeorm';

export type Driver = 'better-sqlite3' | 'sqlite' | 'postgres' | 'mariadb';

const { env } = process;

/** The server of `npm run servers` that jest's target uses in place of the driver's usual one. */
export const { SPEC_SERVER } = globalThis as { SPEC_SERVER?: 'mysql' | 'pgbouncer' };

/** The soak and the benchmarks make their databases here too, and must have a server's real settings. */
const isSpec = 'SPEC_DRIVER' in globalThis;

export const REDIS_URL = env.REDIS_URL ?? 'redis://localhost:6379';
export const AMQP_URL = env.AMQP_URL ?? 'amqp://guest:guest@localhost:5672';
export const MYSQL_TYPE = SPEC_SERVER === 'mysql' || env.MYSQL_TYPE === 'mysql' ? 'mysql' : 'mariadb';

const MYSQL8 = { host: '127.0.0.1', port: Number(env.MYSQL8_PORT ?? 13306), username: 'root', password: '' };
const PGBOUNCER = { host: '127.0.0.1', port: Number(env.PGBOUNCER_PORT ?? 16432) };

const SERVERS = {
  postgres: {
    type: 'postgres',
    host: env.PGHOST ?? 'localhost',
    port: Number(env.PGPORT ?? 5432),
    username: env.PGUSER ?? 'postgres',
    password: env.PGPASSWORD ?? 'postgres',
  },
  mariadb: {
    type: MYSQL_TYPE,
    host: env.MYSQL_HOST ?? '127.0.0.1',
    port: Number(env.MYSQL_PORT ?? 3306),
    username: env.MYSQL_USER ?? 'root',
    password: env.MYSQL_PASSWORD ?? '',
    ...(SPEC_SERVER === 'mysql' && MYSQL8),
  },
} as const;

export interface ScratchDatabase {
  /** Plain data, so that it can be handed to a child process. */
  options: DataSourceOptions;
  drop(): Promise<void>;
}

/** Runs a statement on the server, outside any of the specs' databases and past any pooler. */
export async function administer(driver: keyof typeof SERVERS, sql: string, parameters?: unknown[]) {
  const database = driver === 'postgres' ? 'postgres' : undefined;
  const admin = await new DataSource({ ...SERVERS[driver], database }).initialize();
  try {
    return await admin.query(sql, parameters);
  } finally {
    await admin.destroy();
  }
}

/** A new, empty database. On SQLite it is in memory, unless `file` asks for one that others can open. */
export async function createDatabase(driver: Driver, { file = false } = {}): Promise<ScratchDatabase> {
  if (driver === 'postgres' || driver === 'mariadb') {
    const database = `flowchart_spec_${randomBytes(6).toString('hex')}`;
    await administer(
      driver,
      `CREATE DATABASE ${database}${driver === 'mariadb' ? ' CHARACTER SET utf8mb4' : ''}`,
    );
    // No spec crashes the server, so none has to wait for its disk.
    if (driver === 'postgres' && isSpec) {
      await administer(driver, `ALTER DATABASE ${database} SET synchronous_commit = off`);
    }
    const pooler = driver === 'postgres' && SPEC_SERVER === 'pgbouncer' && PGBOUNCER;
    return {
      options: { ...SERVERS[driver], ...pooler, database } as DataSourceOptions,
      drop: () =>
        administer(driver, `DROP DATABASE ${database}${driver === 'postgres' ? ' WITH (FORCE)' : ''}`),
    };
  }
  const folder = file ? mkdtempSync(join(tmpdir(), 'flowchart-spec-')) : undefined;
  return {
    options: {
      type: driver,
      database: folder ? join(folder, 'spec.sqlite') : ':memory:',
    } as DataSourceOptions,
    drop: () => Promise.resolve(folder ? rmSync(folder, { recursive: true }) : undefined),
  };
}
