import type { Dialect } from '../../dialects/dialect';
import type { Originals } from '../../transactions/link';
import type { Statements } from './statements';

type RawRow = Record<string, unknown>;

export interface Swap {
  readonly statements: Statements;
  readonly update: readonly unknown[];
  readonly history: readonly unknown[];
  readonly key: readonly unknown[];
}

/**
 * Compares, swaps and records atomically, on a connection that the caller has to itself. Resolves what the
 * database made of the update date, or undefined if the row was not as expected.
 */
export async function swap(
  connection: Pick<Originals, 'query'>,
  dialect: Dialect,
  { statements, update, history, key }: Swap,
): Promise<RawRow | undefined> {
  const { combined, compound, insert, selectUpdatedAt } = statements;
  if (combined) return ((await connection.query(combined, [...update, ...history])) as RawRow[])[0];

  const begin = dialect.begin(dialect.singleConnection ? 'BEGIN TRANSACTION' : 'START TRANSACTION');
  if (!compound) await connection.query(begin);
  try {
    if (compound) {
      const results = await connection.query(compound, [
        ...update,
        ...history,
        ...(selectUpdatedAt ? key : []),
      ]);
      return Array.isArray(results) ? (results as RawRow[][])[0]?.[0] : undefined;
    }
    const { affected } = (await connection.query(statements.update, update, true)) as { affected?: number };
    let record: RawRow | undefined;
    if (affected === 1) {
      if (insert) await connection.query(insert, history);
      record = selectUpdatedAt ? ((await connection.query(selectUpdatedAt, key)) as RawRow[])[0] : {};
    }
    await connection.query(record ? 'COMMIT' : 'ROLLBACK');
    return record;
  } catch (error) {
    // The database may have rolled back already, and the first error is the one to tell.
    await connection.query('ROLLBACK').catch(() => undefined);
    throw error;
  }
}
