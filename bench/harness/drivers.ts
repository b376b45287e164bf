import type { Driver } from '../../spec/support/servers';

/** The databases that a case runs on, with the names that reports give them. */
export const DATABASES: readonly (readonly [Driver, string])[] = [
  ['better-sqlite3', 'SQLite in memory'],
  ['postgres', 'PostgreSQL'],
  ['mariadb', 'MariaDB'],
];
