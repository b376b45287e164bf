import { InvalidArgument } from '../../errors';
import type { Dialect } from './dialect';
import { mariadb, mysql } from './mysql/mysql';
import { postgres } from './postgres/postgres';
import { sqlite } from './sqlite/sqlite';

const DIALECTS = new Map([
  ['sqlite', sqlite],
  ['better-sqlite3', sqlite],
  ['postgres', postgres],
  ['mysql', mysql],
  ['mariadb', mariadb],
]);

export function dialectFor(type: string): Dialect {
  const dialect = DIALECTS.get(type);
  if (dialect) return dialect;
  throw new InvalidArgument(
    `A data source of type "${type}" is not supported. Use one of: ${[...DIALECTS.keys()].join(', ')}.`,
  );
}
