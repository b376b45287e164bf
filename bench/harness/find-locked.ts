import type { DataSource, EntityManager, FindOneOptions } from 'typeorm';

/** Reads a row for update. SQLite has no row locks, and TypeORM refuses to ask it for one. */
export function findLocked<T extends { id: number }>(
  dataSource: DataSource,
  manager: EntityManager,
  type: new () => T,
  id: number,
): Promise<T> {
  const canLock = dataSource.options.type !== 'better-sqlite3';
  const options = { where: { id }, ...(canLock && { lock: { mode: 'pessimistic_write' } }) };
  return manager.findOneOrFail(type, options as FindOneOptions<T>);
}
