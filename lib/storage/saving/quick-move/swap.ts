import type { Dialect } from '../../dialects/dialect';
import type { Link } from '../../transactions/link';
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
  { originals }: Link,
  dialect: Dialect,
  { statements, update, history, key }: Swap,
): Promise<RawRow | undefined> {
  const { combined, insert, selectUpdatedAt } = statements;
  if (combined) return ((await originals.query(combined, [...update, ...history])) as RawRow[])[0];

  await originals.query(dialect.begin(dialect.singleConnection ? 'BEGIN TRANSACTION' : 'START TRANSACTION'));
  try {
    const { affected } = (await originals.query(statements.update, update, true)) as { affected?: number };
    let record: RawRow | undefined;
    if (affected === 1) {
      if (insert) await originals.query(insert, history);
      record = selectUpdatedAt ? ((await originals.query(selectUpdatedAt, key)) as RawRow[])[0] : {};
    }
    await originals.query(record ? 'COMMIT' : 'ROLLBACK');
    return record;
  } catch (error) {
    // The database may have rolled back already, and the first error is the one to tell.
    await originals.query('ROLLBACK').catch(() => undefined);
    throw error;
  }
}
