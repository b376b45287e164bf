import type { EntityManager, ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { type Chart, stateOfValue } from '../../flowchart/chart';
import type { State } from '../../flowchart/names';
import type { Binding } from '../binding';
import type { RowShape } from '../rows/row-shape';
import type { RawRow } from '../dialects/statement';
import type { Store } from '../store';
import { matching, type Where } from './matching';

export type { Where };

/** A row that is known by its key and its state, without being loaded. */
export interface ListedRow {
  readonly id: string;
  readonly state: State;
}

const PAGE = 1_000;

/** Spelt out, since MariaDB uses no index for a comparison of tuples. */
function beyond([name, ...others]: readonly string[], position = 0): string {
  const value = `:after${position}`;
  return others.length === 0
    ? `${name} > ${value}`
    : `${name} >= ${value} AND (${name} > ${value} OR ${beyond(others, position + 1)})`;
}

/**
 * A query for the keys of the next rows that match, in their order. `after` holds the last key as parameters.
 * Going by key, not by offset, passes each row once although rows stop matching on the way.
 */
export function nextPage(
  manager: EntityManager,
  { metadata, key }: RowShape,
  where: Where | undefined,
  after: readonly unknown[] | undefined,
  size: number,
): SelectQueryBuilder<ObjectLiteral> {
  const query = matching(manager, metadata, where).limit(size);
  const names = key.columns.map(({ databaseName }) => {
    const name = `${query.escape('subject')}.${query.escape(databaseName)}`;
    query.addSelect(name, databaseName).addOrderBy(name, 'ASC');
    return name;
  });
  if (!after) return query;
  const parameters = Object.fromEntries(after.map((value, position) => [`after${position}`, value]));
  return query.andWhere(`(${beyond(names)})`, parameters);
}

/** All the rows that match, each page read when it is asked for. */
export async function* pagesOf(
  store: Store,
  binding: Binding,
  chart: Chart,
  { where, manager }: { where: Where | undefined; manager: EntityManager },
): AsyncGenerator<ListedRow[]> {
  const { key } = binding.shape;
  const field = binding.stateField(chart);
  const { propertyPath, databaseName } = field.column;
  const read = (after: readonly unknown[] | undefined): Promise<RawRow[]> =>
    store.transactions.read(
      (runner) =>
        nextPage(runner.manager, binding.shape, where, after, PAGE)
          .addSelect(`subject.${propertyPath}`, databaseName)
          .getRawMany<RawRow>(),
      manager,
    );

  const listed = (record: RawRow): ListedRow => ({
    id: key.ofRecord(record) as string,
    state: stateOfValue(chart, field.hydrate(record[databaseName])),
  });

  let last: RawRow | undefined;
  do {
    const records = await read(last && key.columns.map((column) => last?.[column.databaseName]));
    if (records.length > 0) yield records.map(listed);
    last = records[PAGE - 1];
  } while (last);
}
