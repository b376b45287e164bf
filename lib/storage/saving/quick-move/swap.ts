import type { Dialect } from '../../dialects/dialect';
import type { Wire } from '../../dialects/wire';
import type { RawRow } from '../../rows/row-sql';
import type { Statements } from './statements';

export interface Swap {
  readonly statements: Statements;
  readonly update: readonly unknown[];
  readonly history: readonly unknown[];
  readonly key: readonly unknown[];
}

async function swapInWith(wire: Wire, sql: string, { update, history }: Swap): Promise<RawRow | undefined> {
  return ((await wire.query(sql, [...update, ...history], false, { prepared: true })) as RawRow[])[0];
}

async function swapInBlock(
  wire: Wire,
  sql: string,
  { statements, update, history, key }: Swap,
): Promise<RawRow | undefined> {
  const results = await wire.query(sql, [...update, ...history, ...(statements.selectUpdatedAt ? key : [])]);
  return Array.isArray(results) ? (results as RawRow[][])[0]?.[0] : undefined;
}

async function swapInSteps(
  wire: Wire,
  { statements, update, history, key }: Swap,
): Promise<RawRow | undefined> {
  const { insert, selectUpdatedAt } = statements;
  const { affected } = (await wire.query(statements.update, update, true)) as { affected?: number };
  let record: RawRow | undefined;
  if (affected === 1) {
    if (insert) await wire.query(insert, history);
    record = selectUpdatedAt ? ((await wire.query(selectUpdatedAt, key)) as RawRow[])[0] : {};
  }
  await wire.query(record ? 'COMMIT' : 'ROLLBACK');
  return record;
}

/**
 * Compares, swaps and records atomically, on a connection that the caller has to itself. Resolves what the
 * database made of the update date, or undefined if the row was not as expected.
 */
export async function swap(wire: Wire, dialect: Dialect, given: Swap): Promise<RawRow | undefined> {
  const { combined, compound } = given.statements;
  if (combined) return await swapInWith(wire, combined, given);
  if (!compound)
    await wire.query(dialect.begin(dialect.singleConnection ? 'BEGIN TRANSACTION' : 'START TRANSACTION'));
  try {
    return await (compound ? swapInBlock(wire, compound, given) : swapInSteps(wire, given));
  } catch (error) {
    // The database may have rolled back already, and the first error is the one to tell.
    await wire.query('ROLLBACK').catch(() => undefined);
    throw error;
  }
}
