import { types } from 'node:util';
import { type Combined, type QueryResult, returnedAs, type Write, type WriteResult } from '../statement';

/** A longer list is a page of rows, whose text would seldom come again. */
const MOST_PREPARED_WRITES = 12;

/** A table with a rule takes no write from inside a WITH. */
function asItIs(write: Write): Combined<WriteResult> {
  const { sql, parameters, prepareAs, rows = 0 } = write;
  const read = ({ affected = 0 }: QueryResult): WriteResult => ({
    missed: affected < rows ? write : undefined,
    returned: {},
  });
  return { sql, parameters, prepareAs, read };
}

/**
 * Makes each write a part of one WITH. All parts run whatever the others do, so those after a checked first write
 * are made to depend on it. Each is counted, since parts that nothing reads would run last to first.
 */
export function combineWrites(writes: readonly Write[]): Combined<WriteResult> {
  if (writes.length === 1 && !writes[0]?.returning) return asItIs(writes[0] as Write);
  const guard = writes[0]?.rows === undefined ? '' : ' AND EXISTS (SELECT FROM w0)';
  const parameters: unknown[] = [];
  let parts = '';
  let results = '';
  let prepareAs = writes.length <= MOST_PREPARED_WRITES ? '' : undefined;
  writes.forEach((write, position) => {
    const { sql, returning } = write;
    const name = `w${position}`;
    const columns = returning?.columns.join(', ') ?? '1';
    parts += `, ${name} AS (${sql}${position > 0 ? guard : ''} RETURNING ${columns})`;
    results += `, (SELECT count(*) FROM ${name}) AS n${position}`;
    returning?.columns.forEach((column, place) => {
      results += `, (SELECT ${column} FROM ${name} LIMIT 1) AS ${returnedAs(position, place)}`;
    });
    for (const parameter of write.parameters) parameters.push(parameter);
    if (prepareAs !== undefined)
      prepareAs = write.prepareAs === undefined ? undefined : prepareAs + write.prepareAs;
  });
  return {
    sql: `WITH${parts.slice(1)} SELECT${results.slice(1)}`,
    parameters,
    prepareAs,
    read: ({ records: [returned = {}] }) => ({
      missed: writes.find(
        ({ rows }, position) => rows !== undefined && Number(returned[`n${position}`]) < rows,
      ),
      returned,
    }),
  };
}

/**
 * With no transaction, a statement that a migration has spoilt can be sent again, so any may be prepared. One with a
 * time is not, since a change between `timestamp` and `timestamptz` would go unnoticed.
 */
export function combineAlone(writes: readonly Write[]): Combined<WriteResult> {
  const combined = combineWrites(writes);
  const isPrepared = writes.length <= MOST_PREPARED_WRITES && !combined.parameters.some(types.isDate);
  return isPrepared ? Object.assign(combined, { prepareAs: '' }) : combined;
}
