import { flatten } from '../../tables/chunks';
import type { TransactionControl } from '../dialect';
import {
  type Combined,
  type QueryResult,
  type RawRow,
  returningQuery,
  type Statement,
  type Write,
  type WriteResult,
} from '../statement';

/** A compound statement, which stops at its first error. A proxy could take BEGIN for the start of a transaction. */
const compound = (statements: readonly string[]): string => `IF TRUE THEN ${statements.join('; ')}; END IF`;

/** A compound statement answers with a list of its sets of rows and a summary, or with the summary alone. */
const rowSets = ({ raw }: QueryResult): RawRow[][] =>
  Array.isArray(raw) ? (raw.slice(0, -1) as RawRow[][]) : [];

function beginOf(control: TransactionControl | undefined): string[] {
  if (!control?.begins) return [];
  return [
    ...(control.isolation ? [`SET TRANSACTION ISOLATION LEVEL ${control.isolation}`] : []),
    'START TRANSACTION',
  ];
}

export function combineQueries(
  queries: readonly Statement[],
  control?: TransactionControl,
): Combined<RawRow[][]> {
  return {
    sql: compound([...beginOf(control), ...queries.map(({ sql }) => sql)]),
    parameters: flatten(queries.map(({ parameters }) => parameters)),
    read: rowSets,
  };
}

/** A write that matches too few rows ends the statement there, before the commit. */
export function combineWrites(writes: readonly Write[], control?: TransactionControl): Combined<WriteResult> {
  const statements = beginOf(control);
  const parameters: unknown[] = [];
  const add = (statement: Statement | undefined): void => {
    if (statement) statements.push(statement.sql);
    for (const parameter of statement?.parameters ?? []) parameters.push(parameter);
  };
  writes.forEach((write, position) => {
    add(write);
    if (write.rows !== undefined)
      statements.push(
        `IF ROW_COUNT() < ${write.rows} THEN SELECT ${position} AS missed; LEAVE writes; END IF`,
      );
    add(returningQuery(write, position));
  });
  if (control?.commits) statements.push('COMMIT');
  return {
    sql: compound([`writes: BEGIN ${statements.join('; ')}; END`]),
    parameters,
    read(result) {
      const returned = Object.assign({}, ...rowSets(result).map(([row]) => row)) as RawRow;
      return { missed: 'missed' in returned ? writes[Number(returned.missed)] : undefined, returned };
    },
  };
}
