import type { EventEmitter } from 'node:events';
import { driverField } from './dialect';

/** As much of node-postgres's client as this takes. Its native one has only `query`. */
export interface Client {
  readonly processID?: number;
  readonly connection?: EventEmitter;
  readonly readyForQuery?: boolean;
  /** Absent in older versions. */
  pipeline?: boolean;
  readonly connectionParameters?: { readonly query_timeout?: unknown };
  query(statement: string | { name: string; text: string }, values?: unknown): Promise<{ rows: unknown[] }>;
}

/** A plan that was made for a small table would read all of it for ever, in an import that statistics cannot see. */
const RUNS_OF_A_PLAN = 500;
const MOST_STATEMENTS = 200;

/** The statement is gone, or its columns have other types now. */
const SPOILT = /^(26000|42P05|0A000)$/;
/** The classes of error that a parameter's former type can cause, as after a migration has replaced an enum. */
const SUSPECT = /^(0A|22|26|42|XX)[\dA-Z]{3}$/;

/** The statements that are prepared on one connection to PostgreSQL. */
export class PostgresSession {
  private static readonly sessions = new WeakMap<Client, PostgresSession>();
  private readonly names = new Map<string, string>();
  /** Keeps two copies of this library apart. */
  private readonly prefix = `flowchart_${Math.random().toString(36).slice(2)}_`;
  private named = 0;
  private runs = 0;
  private isDirect: boolean | undefined;

  private constructor(private readonly client: Client) {
    client.connection?.on('commandComplete', ({ text }: { text: string }) => {
      if (text === 'DISCARD ALL' || text.startsWith('DEALLOCATE')) this.names.clear();
    });
  }

  static of(client: Client): PostgresSession {
    let session = this.sessions.get(client);
    if (!session) this.sessions.set(client, (session = new PostgresSession(client)));
    return session;
  }

  run(text: string, values: unknown): Promise<unknown> {
    if (this.isDirect !== undefined) return this.client.query(text, values);
    return this.learnRoute().then(() => this.client.query(text, values));
  }

  /** Prepares it where that is safe. Outside a transaction a spoilt one is run again, unprepared. */
  async runPrepared(text: string, values: unknown, inTransaction: boolean): Promise<unknown> {
    const { client } = this;
    if (this.isDirect === undefined) await this.learnRoute();
    const name = this.isDirect ? this.nameOf(text) : undefined;
    if (!name) return await client.query(text, values);
    if (++this.runs % RUNS_OF_A_PLAN === 0) await client.query('DISCARD PLANS');
    try {
      return await client.query({ name, text }, values);
    } catch (error) {
      const code = String(driverField(error, 'code'));
      if (SPOILT.test(code)) this.names.delete(text);
      if (inTransaction || !SUSPECT.test(code)) throw error;
    }
    const result = await client.query(text, values);
    this.names.delete(text);
    return result;
  }

  /** A statement that is sent now goes straight to the server. A timeout in a pipeline would end the connection. */
  get maySendAhead(): boolean {
    const { readyForQuery, connectionParameters } = this.client;
    return this.isDirect === true && readyForQuery === true && !connectionParameters?.query_timeout;
  }

  /** Lets `send` go without waiting for the answer to the last statement. Cursors fail meanwhile, so it is not left on. */
  async pipelined(send: () => Promise<unknown>): Promise<unknown> {
    const { client } = this;
    if (client.pipeline !== false) return await send();
    client.pipeline = true;
    try {
      return await send();
    } finally {
      client.pipeline = false;
    }
  }

  private nameOf(text: string): string | undefined {
    let name = this.names.get(text);
    if (!name && this.named < MOST_STATEMENTS) this.names.set(text, (name = `${this.prefix}${++this.named}`));
    return name;
  }

  /** A pooler makes up the process id that it greets with, and may give the next transaction another session. */
  private async learnRoute(): Promise<void> {
    const { rows } = await this.client.query('SELECT pg_backend_pid() AS pid');
    this.isDirect = Number((rows[0] as { pid: unknown }).pid) === this.client.processID;
  }
}
