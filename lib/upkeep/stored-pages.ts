import type { EntityManager } from 'typeorm';
import type { Store } from '../storage/store';
import type { Table } from '../storage/tables/table';
import { allOf, type Condition, where } from '../work/condition';
import { ofTypes } from '../work/item-filter';

const PAGE = 1_000;

/** Roundabout, so that a database with no statistics does not expect few rows, and sort all of them for each page. */
export const mostly = (test: string, ...parameters: unknown[]): Condition =>
  where(`CASE WHEN ${test} THEN 1 ELSE 0 END <> 0`, ...parameters);

/** Some columns of one class's rows in a table of the library's. It walks the primary key, and so reads the table once. */
export async function* storedPages<Row extends { id: unknown }, Column extends keyof Row & string>(
  store: Store,
  table: Table<Row>,
  columns: readonly Column[],
  subjectType: string,
  conditions: readonly Condition[],
  manager: EntityManager | undefined,
): AsyncGenerator<Pick<Row, Column | 'id'>[]> {
  const selection = table.selectionFrom('', ['id', ...columns]);
  for (let behind: Condition[] = []; ;) {
    const { sql, parameters } = allOf([ofTypes([subjectType]), ...conditions, ...behind]);
    const query = `SELECT ${selection} FROM {table} WHERE ${sql} ORDER BY {id} LIMIT ${PAGE}`;
    const { records } = await store.transactions.read(
      (runner) => table.run<Row>(runner, query, parameters),
      manager,
    );
    if (records.length > 0) yield records;
    if (records.length < PAGE) return;
    behind = [where('{id} > ?', records.at(-1)?.id)];
  }
}
