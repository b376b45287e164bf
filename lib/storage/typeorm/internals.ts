/* Small facts about TypeORM's objects that its documentation does not promise. */
import type { DataSource, EntityManager, EntityTarget, QueryRunner } from 'typeorm';
import type { Relation } from '../rows/column';

/** `connection` is the name that TypeORM 0.3 and 1 share. */
export function dataSourceOf(manager: EntityManager): DataSource | undefined {
  return (manager as { connection?: DataSource } | null)?.connection;
}

/** How many levels of transaction a runner counts. It chooses between COMMIT and RELEASE by this. */
export function transactionDepth(runner: QueryRunner): number {
  return (runner as unknown as { transactionDepth: number }).transactionDepth;
}

export function setTransactionDepth(runner: QueryRunner, depth: number): void {
  Object.assign(runner, { transactionDepth: depth, isTransactionActive: depth > 0 });
}

/** SQLite's driver keeps one runner. Asking the data source for it would make a new manager each time. */
export function onlyRunner({ driver }: DataSource): QueryRunner {
  return driver.createQueryRunner('master');
}

/** The prototype's method is TypeORM's own, and the instance's is the library's wrapper. */
export function saveNatively(
  manager: EntityManager,
  target: EntityTarget<object>,
  entity: object,
): Promise<unknown> {
  return (Object.getPrototypeOf(manager) as EntityManager).save.call(manager, target, entity);
}

/** Whether a manager's first argument names a class. A schema is known by a mark, as it may be another copy's. */
export function isEntityTarget(value: unknown): value is EntityTarget<object> {
  const mark = (value as Record<string, unknown> | null | undefined)?.['@instanceof'];
  return typeof value === 'function' || typeof value === 'string' || mark === Symbol.for('EntitySchema');
}

/** The properties in which an instance keeps a lazy relation's value, that it is loaded, and a promise of it. */
export function lazyProperties({ propertyName: name }: Relation): {
  value: string;
  loaded: string;
  promise: string;
} {
  return { value: `__${name}__`, loaded: `__has_${name}__`, promise: `__promise_${name}__` };
}

/** Whether a query builder's conditions have made it join another table. */
export function hasJoins(query: { expressionMap: { joinAttributes: unknown[] } }): boolean {
  return query.expressionMap.joinAttributes.length > 0;
}
