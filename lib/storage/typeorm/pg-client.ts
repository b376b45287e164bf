import type { EventEmitter } from 'node:events';
import type { QueryRunner } from 'typeorm';
import { type ConnectionTraits, driverField } from '../dialects/dialect';
import type { Statement } from '../dialects/statement';

type Query = (statement: unknown, values?: unknown, ...rest: unknown[]) => Promise<{ rows: unknown[] }>;

type Added = [sql: string, name: string][];

/** As much of node-postgres's client as this takes. Its native one has no `processID` or `connection`. */
interface Client extends EventEmitter {
  readonly processID?: number;
  readonly connection?: EventEmitter;
  /** Holds the timeout wherever it came from: an option, a URL or `pg.defaults`. */
  readonly connectionParameters?: { readonly query_timeout?: unknown };
  query: Query;
  escapeLiteral(text: string): string;
  end(): Promise<void>;
}

/** A plan that was made for a small table would read all of it for ever, in an import that statistics cannot see. */
const RUNS_OF_A_PLAN = 500;
const MOST_STATEMENTS = 200;

/** The variant of the statements that a script has prepared, of which pg itself knows nothing. */
const SCRIPT = 'script';

/** The statement is gone, or its columns have other types now. */
const SPOILT = /^(26000|42P05|0A000)$/;
/** The classes of error that a parameter's former type can cause, as after a migration has replaced an enum. */
const SUSPECT = /^(0A|22|26|42|XX)[\dA-Z]{3}$/;

/** By its list of parameters, which TypeORM hands to the driver as it is, a statement that is to be prepared. */
const requests = new WeakMap<object, { variant: string; inTransaction: boolean }>();
/** The same for several statements in one text, with the names that the text prepares. */
const scripts = new WeakMap<object, Added>();
const sessions = new WeakMap<Client, Session>();

export function prepareNext(parameters: readonly unknown[], variant: string, inTransaction: boolean): void {
  requests.set(parameters, { variant, inTransaction });
}

/** The statements that are prepared on one connection. TypeORM cannot name a statement, so it wraps `query`. */
class Session {
  traits: ConnectionTraits | undefined;
  /** By variant and then by text. */
  private readonly names = new Map<string, Map<string, string>>();
  /** Keeps two copies of this library apart. */
  private readonly prefix = `flowchart_${Math.random().toString(36).slice(2)}_`;
  private readonly query: Query;
  private last: Promise<unknown> = Promise.resolve();
  private pending = 0;
  private readonly onAnswer = (): unknown => this.pending--;
  private named = 0;
  /** How many of those the server has dropped. A name is never used again, as pg remembers it. */
  private dropped = 0;
  private runs = 0;

  constructor(private readonly client: Client) {
    const own = Object.hasOwn(client, 'query') ? client.query : undefined;
    // Tracing packages patch the prototype, and may do so later.
    this.query = (...args) => (own ?? (Object.getPrototypeOf(client) as Client).query).apply(client, args);
    client.query = (...args) => {
      const [text, values] = args;
      if (typeof text !== 'string' || args.length > 2 || typeof values === 'function')
        return this.query(...args);
      const request = Array.isArray(values) && requests.get(values);
      const added = Array.isArray(values) && scripts.get(values);
      if (added) return this.inTurn(() => this.runScript(text, added));
      return this.inTurn(() =>
        request
          ? this.runPrepared(text, values, request.variant, request.inTransaction)
          : this.query(...args),
      );
    };
    client.connection?.on('commandComplete', ({ text }: { text: string }) => {
      if (text === 'DISCARD ALL' || text.startsWith('DEALLOCATE')) this.names.clear();
      if (text === 'DISCARD ALL' || text === 'DEALLOCATE ALL') this.dropped = this.named;
    });
  }

  /** A pooler makes up the process id that it greets with, and may give the next transaction another session. */
  async learnTraits(): Promise<ConnectionTraits> {
    const { processID, connectionParameters } = this.client;
    const { rows } = await this.query('SELECT pg_backend_pid() AS pid');
    const isDirect = Number((rows[0] as { pid: unknown }).pid) === processID;
    const script = (parts: readonly Statement[]): Statement => this.script(parts);
    return (this.traits = { isDirect, timesOut: Boolean(connectionParameters?.query_timeout), script });
  }

  /** Statements that are sent side by side wait here, since pg 9 drops the client's own queue. */
  private inTurn(send: () => ReturnType<Query>): ReturnType<Query> {
    const result = this.pending++ > 0 ? this.last.then(send) : send();
    this.last = result.then(this.onAnswer, this.onAnswer);
    return result;
  }

  private get hasRoom(): boolean {
    return this.named - this.dropped < MOST_STATEMENTS;
  }

  private namesOf(variant: string): Map<string, string> {
    let names = this.names.get(variant);
    if (!names) this.names.set(variant, (names = new Map<string, string>()));
    return names;
  }

  /** Each part numbers its own parameters, which the driver quotes here. */
  private script(parts: readonly Statement[]): Statement {
    const added: Added = [];
    const texts = parts.map(({ sql, parameters, prepareAs }) => {
      const values = parameters.map((value) => this.client.escapeLiteral(String(value)));
      const known = this.namesOf(SCRIPT).get(sql);
      if (known) return `EXECUTE ${known}(${values.join(', ')})`;
      if (prepareAs === undefined || !this.hasRoom)
        return sql.replace(
          /"[^"]*"|'[^']*'|\$(\d+)/g,
          (match, number?: string) => values[Number(number) - 1] ?? match,
        );
      const name = this.prefix + ++this.named;
      added.push([sql, name]);
      return `PREPARE ${name} AS ${sql}; EXECUTE ${name}(${values.join(', ')})`;
    });
    const parameters: never[] = [];
    scripts.set(parameters, added);
    return { sql: texts.join('; '), parameters };
  }

  /** TypeORM expects one result, so it gets the rows of each query as a row of its own. */
  private async runScript(text: string, added: Added): ReturnType<Query> {
    try {
      const results = [await this.query(text)].flat() as { command?: string; rows: unknown[] }[];
      for (const [sql, name] of added) this.namesOf(SCRIPT).set(sql, name);
      return { rows: results.filter(({ command }) => command === 'SELECT').map(({ rows }) => rows) };
    } catch (error) {
      if (SPOILT.test(String(driverField(error, 'code')))) this.names.delete(SCRIPT);
      throw error;
    }
  }

  /** Outside a transaction, one that a migration has spoilt is run again, unprepared. */
  private async runPrepared(
    text: string,
    values: unknown,
    variant: string,
    inTransaction: boolean,
  ): ReturnType<Query> {
    const { isDirect } = this.traits ?? (await this.learnTraits());
    const names = this.namesOf(variant);
    let name = names.get(text);
    if (!name && isDirect && this.hasRoom) names.set(text, (name = this.prefix + ++this.named));
    // One that found no room counts too, since the plans of scripts age with the writes that follow them.
    if (isDirect && ++this.runs % RUNS_OF_A_PLAN === 0) await this.query('DISCARD PLANS');
    if (!name) return await this.query(text, values);
    try {
      return await this.query({ name, text }, values);
    } catch (error) {
      const code = String(driverField(error, 'code'));
      // pg closes a statement whose values it could not send, and still takes it for prepared.
      if (SPOILT.test(code) || !('severity' in (error as object))) names.delete(text);
      if (inTransaction || !SUSPECT.test(code)) throw error;
    }
    const result = await this.query(text, values);
    names.delete(text);
    return result;
  }
}

function sessionOf(client: Client): Session {
  let session = sessions.get(client);
  if (!session) sessions.set(client, (session = new Session(client)));
  return session;
}

export async function pgTraits(runner: QueryRunner): Promise<ConnectionTraits> {
  const session = sessionOf((await runner.connect()) as Client);
  return session.traits ?? (await session.learnTraits());
}

/** Relies on the pool dropping a client that has been told to end. */
export async function closePgClient(runner: QueryRunner): Promise<void> {
  ((await runner.connect()) as Client).end().catch(ignore);
}

const ignore = (): void => undefined;

/**
 * Relies on the driver's `master` being the pool. That stops listening for a connection's errors a tick before
 * TypeORM starts to, and one that comes in between would be thrown out of the event loop.
 */
export function watchPgPool(driver: object): () => void {
  const pool = (driver as { master?: EventEmitter }).master;
  const setUp = (client: Client): void => {
    if (!sessions.has(client)) sessionOf(client.on('error', ignore));
  };
  pool?.on('acquire', setUp);
  return () => void pool?.off('acquire', setUp);
}
