import type { EntityManager } from 'typeorm';
import { type Chart, stateOfValue } from '../../flowchart/chart';
import type { State } from '../../flowchart/names';
import type { Binding } from '../binding';
import type { Store } from '../store';
import { matching, type Where } from './matching';

/** Some columns of a row, as the driver gives them. */
export type RawRow = Record<string, unknown>;

/** A row that is known by its key and its state, without being loaded. */
export interface ListedRow {
  readonly record: RawRow;
  /** As statement parameters. */
  readonly key: readonly unknown[];
  readonly state: State;
}

const PAGE = 1_000;

export const idOf = ({ shape }: Binding, { record }: ListedRow): string =>
  shape.key.ofRecord(record) as string;

export function listedRows(
  { dataSource: { driver } }: Store,
  binding: Binding,
  chart: Chart,
  records: readonly RawRow[],
): ListedRow[] {
  const { column } = binding.stateField(chart);
  return records.map((record) => ({
    record,
    key: binding.shape.key.columns.map(({ databaseName }) => record[databaseName]),
    state: stateOfValue(chart, driver.prepareHydratedValue(record[column.databaseName], column)),
  }));
}

/** Spelt out, since MariaDB uses no index for a comparison of tuples. */
function beyond([name, ...others]: readonly string[], position = 0): string {
  const value = `:after${position}`;
  return others.length === 0
    ? `${name} > ${value}`
    : `${name} >= ${value} AND (${name} > ${value} OR ${beyond(others, position + 1)})`;
}

/**
 * The rows that match, in the order of their keys. Going by key, not by offset, passes each row once although
 * rows stop matching on the way.
 */
export async function* pagesOf(
  store: Store,
  binding: Binding,
  chart: Chart,
  { where, manager }: { where: Where | undefined; manager: EntityManager },
): AsyncGenerator<ListedRow[]> {
  const { columns } = binding.shape.key;
  const { driver } = store.dataSource;
  const nameOf = ({ databaseName }: { databaseName: string }): string =>
    `${driver.escape('subject')}.${driver.escape(databaseName)}`;
  const read = (after: readonly unknown[] | undefined): Promise<RawRow[]> =>
    store.transactions.read((runner) => {
      const query = matching(runner.manager, binding.metadata, where).limit(PAGE);
      for (const column of [...columns, binding.stateField(chart).column])
        query.addSelect(nameOf(column), column.databaseName);
      for (const column of columns) query.addOrderBy(nameOf(column), 'ASC');
      if (after) {
        const parameters = Object.fromEntries(after.map((value, position) => [`after${position}`, value]));
        query.andWhere(`(${beyond(columns.map(nameOf))})`, parameters);
      }
      return query.getRawMany<RawRow>();
    }, manager);

  let page: ListedRow[] | undefined;
  do {
    page = listedRows(store, binding, chart, await read(page?.at(-1)?.key));
    if (page.length > 0) yield page;
  } while (page.length === PAGE);
}
