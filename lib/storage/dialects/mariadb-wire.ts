import { setImmediate as nextTurn } from 'node:timers/promises';
import type { DataSource, QueryRunner } from 'typeorm';
import {
  type Handling,
  lateErrors,
  mayDefer,
  NO_RESULT,
  type Query,
  ROLLBACK,
  type Statement,
  type Wire,
} from './wire';

interface Connection {
  readonly threadId: number;
  query(sql: string, answer: (error: Error | null, rows: { id: unknown }[]) => void): void;
}

const OPENING = /^(SET TRANSACTION ISOLATION LEVEL [A-Z ]+|START TRANSACTION)$/;

const NOTE_TIME = { sql: 'SET @flowchart_began = @@timestamp', parameters: [] };
/** After a wait for a lock the caller may have been told of a timeout or a lost connection, so the block asks back. */
const COMMIT_IF_PROMPT = {
  sql: 'IF @@timestamp - @flowchart_began < 0.02 THEN COMMIT; ELSE SELECT 1; END IF',
  parameters: [],
};

/** IF, since a proxy could take a block that starts with BEGIN for an open transaction. */
export function when(condition: string, statements: readonly string[]): string {
  return `IF ${condition} THEN ${statements.join('; ')}; END IF`;
}

const directness = new WeakMap<Connection, boolean>();

/** A proxy makes up the thread id that it greets with, and must see where a transaction begins and ends. */
function leadsToServer(connection: Connection): Promise<boolean> {
  return new Promise((resolve) =>
    connection.query('SELECT CONNECTION_ID() AS id', (error, rows) => {
      const isDirect = !error && Number(rows[0]?.id) === connection.threadId;
      directness.set(connection, isDirect);
      resolve(isDirect);
    }),
  );
}

/** Saves round trips: it sends deferred statements in one block with a later one. A block stops at its first error. */
export class MariadbWire implements Wire {
  private deferred: Statement[] = [];
  private sending: Promise<unknown> | undefined;
  /** Whoever was told of it may not be whose write it was, so nothing but a rollback follows. */
  private failure: Error | undefined;
  private late: 'beginning' | 'begun' | undefined;

  constructor(
    private readonly runner: QueryRunner,
    private readonly plain: Query,
    private readonly dataSource: DataSource,
  ) {}

  async beginLate(): Promise<void> {
    const connection = (await this.runner.connect()) as Connection;
    const isDirect = directness.get(connection) ?? (await leadsToServer(connection));
    if (isDirect && mayDefer(this.dataSource)) this.late = 'beginning';
  }

  flush(): Promise<unknown> | undefined {
    // The block is with the driver by the next turn. Its answer could be waiting for this very caller.
    if (this.sending) return nextTurn();
    return this.deferred.length > 0 ? this.sendBlock() : undefined;
  }

  query(sql: string, parameters?: unknown, structured?: boolean, handling?: Handling): Promise<unknown> {
    if (this.sending) {
      const again = (): Promise<unknown> => this.query(sql, parameters, structured, handling);
      return this.sending.then(again, again);
    }
    if (ROLLBACK.test(sql)) {
      this.deferred = this.deferred.filter((statement) => OPENING.test(statement.sql));
      this.failure = undefined;
    }
    if (this.failure) return Promise.reject(this.failure);
    const statement = { sql, parameters: (parameters ?? []) as unknown[] };
    const opens = this.late === 'beginning' && OPENING.test(sql);
    if (opens && sql === 'START TRANSACTION') this.late = 'begun';
    if (opens || (handling?.deferred && this.runner.isTransactionActive && mayDefer(this.dataSource))) {
      this.deferred.push(statement);
      return NO_RESULT;
    }
    if (this.deferred.length === 0 && !handling?.carrier) return this.plain(sql, parameters, structured);
    if (handling?.carrier) return this.sendBlock(statement);
    if (this.late && sql === 'COMMIT') return this.commit();
    return this.sendBlock().then(() => this.query(sql, parameters, structured));
  }

  private async commit(): Promise<unknown> {
    this.deferred.unshift(NOTE_TIME);
    const { records } = await this.sendBlock(COMMIT_IF_PROMPT);
    return records.length > 0 ? await this.plain('COMMIT') : undefined;
  }

  /** Resolves the rows of `last`. */
  private async sendBlock(last?: Statement): Promise<{ records: unknown[] }> {
    const holdsDeferred = this.deferred.length > 0;
    const statements = last ? [...this.deferred, last] : this.deferred;
    this.deferred = [];
    const texts = statements.map(({ sql }) => sql);
    const sql = texts.length > 1 ? when('TRUE', texts) : (texts[0] as string);
    const sending = this.plain(
      sql,
      ([] as unknown[]).concat(...statements.map(({ parameters }) => parameters)),
    );
    if (holdsDeferred) this.sending = sending;
    try {
      const result = await sending;
      // A block answers with a list of its sets of rows and a summary, or with the summary alone.
      const rows: unknown = Array.isArray(result) && sql.startsWith('IF ') ? result[0] : result;
      return { records: Array.isArray(rows) ? rows : [] };
    } catch (error) {
      if (holdsDeferred) lateErrors.add((this.failure = error as Error));
      throw error;
    } finally {
      if (holdsDeferred) this.sending = undefined;
    }
  }
}
