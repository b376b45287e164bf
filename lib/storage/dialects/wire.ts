import type { DataSource, QueryRunner } from 'typeorm';

/** What may be done with one of the library's own statements, to make it quicker. */
export interface Handling {
  /** A write whose result no one needs. Its error may come from a later statement of its transaction. */
  readonly deferred?: boolean;
  /** It yields at most one set of rows and nothing else is needed of it, so it need not wait for deferred ones. */
  readonly carrier?: boolean;
  /**
   * It is run often. Inside a transaction it must name only the library's tables, since a migration of the user's
   * could spoil it, and a failure there cannot be made good.
   */
  readonly prepared?: boolean;
}

export interface Statement {
  readonly sql: string;
  readonly parameters: readonly unknown[];
}

export type Query = (
  sql: string,
  parameters?: unknown,
  structured?: boolean,
  handling?: Handling,
) => Promise<unknown>;

/** How one query runner's statements reach the server. Each still passes TypeORM, and so its logger. */
export interface Wire {
  query(...statement: Parameters<Query>): Promise<unknown>;
  /** Lets the transaction that is about to begin do so without a round trip of its own. */
  beginLate?(): Promise<void> | undefined;
  /** Sends what is deferred, for code that is about to use the driver's connection. */
  flush?(): Promise<unknown> | undefined;
}

export interface Outcome<Raw> {
  readonly records: Raw[];
  readonly affected?: number;
}

/** What a deferred statement resolves. */
export const NO_RESULT: Promise<Outcome<never>> = Promise.resolve({ records: [] });
export const ROLLBACK = /^\s*ROLLBACK\b/i;

/** Errors that a later statement is given in place of its own result, and must not take for its own. */
export const lateErrors = new WeakSet<Error>();

const WATCHING = ['beforeQuery', 'afterQuery', 'beforeTransactionCommit'] as const;

/** Some subscribers expect each statement in its time, and their own would wait for a deferred one for ever. */
export function mayDefer({ subscribers }: DataSource): boolean {
  return subscribers.every((subscriber) => WATCHING.every((event) => !subscriber[event]));
}

/** A runner that is not wrapped takes no notice of `handling`. */
export function send<Raw = Record<string, unknown>>(
  runner: QueryRunner,
  sql: string,
  parameters: readonly unknown[],
  handling?: Handling,
): Promise<Outcome<Raw>> {
  return (runner as { query: Query }).query(sql, parameters, true, handling) as Promise<Outcome<Raw>>;
}
