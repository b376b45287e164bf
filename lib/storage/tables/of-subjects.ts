import type { Dialect } from '../dialects/dialect';
import type { Statement } from '../dialects/statement';
import type { Table } from './table';

/** A query for some columns of the rows of several subjects, which finds each through its index. `rest` follows the test of a subject. */
export function ofSubjects<Row extends { subjectId: string | null }>(
  dialect: Dialect,
  table: Table<Row>,
  columns: readonly string[] | undefined,
  { subjectType, ids }: { subjectType: string; ids: readonly string[] },
  rest: string,
  lock = '',
): Statement {
  const query = (test: string): string =>
    `SELECT ${table.selectionFrom('', columns)} FROM {table} WHERE {subjectType} = ? AND {subjectId} ${test}${rest}${lock}`;
  const loop = lock ? undefined : dialect.forEach?.((id) => query(`= ${id}`));
  return loop
    ? table.statement(loop, [ids, subjectType])
    : table.statement(query('IN (...)'), [subjectType, ids]);
}
