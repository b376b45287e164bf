import { createHash, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { QueryRunner } from 'typeorm';
import { TransactionConflict } from '../../errors';
import { toAscii } from '../../operations/durable/encoding/stored-text';
import type { Store } from '../../storage/store';
import { type RequestRow, requestSchema } from '../../storage/tables/request-table';
import type { Table } from '../../storage/tables/table';
import { Refusal } from './problem';

const HOUR = 3_600_000;
const KEPT_FOR = 24 * HOUR;
/** How long a repeat waits for the first post to be answered. */
const LONGEST_WAIT = 30_000;
const POLL_EVERY = 50;

export interface KeyedRequest {
  readonly sender: string;
  readonly key: string;
  /** What it asks for. */
  readonly content: string;
}

const digest = (...parts: string[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest('hex');

/** The outcomes of recent posts. They are in the database, so that every process knows them. */
export class RequestLog {
  private readonly table: Table<RequestRow>;
  private sweptAt = -Infinity;

  constructor(private readonly store: Store) {
    this.table = store.table(requestSchema);
  }

  /**
   * Does the work, unless a request with this key has done it, and gives that one's outcome then. A failure is not
   * kept, as it changed nothing. The work runs in no transaction of ours: the host's callbacks may need
   * connections of their own, and a pool whose connections all wait for those never gets free.
   */
  async once<Outcome>(
    { sender, key, content }: KeyedRequest,
    work: () => Promise<Outcome>,
  ): Promise<Outcome> {
    const id = digest(sender, key);
    // The key is not stored, so it keeps a password in the content from being guessed.
    const earlier = await this.reserve(id, digest(key, content));
    if (earlier !== undefined) return JSON.parse(earlier) as Outcome;
    let outcome: Outcome;
    try {
      outcome = await work();
    } catch (error) {
      await this.tidy((runner) => this.table.delete(runner, '{id} = ?', [id]));
      throw error;
    }
    const stored = { outcome: toAscii(JSON.stringify(outcome)) };
    await this.tidy((runner) => this.table.update(runner, stored, '{id} = ?', [id]));
    return outcome;
  }

  /** Keeps what is too long for an address, and gives the key by which only its sender can `recall` it. */
  async keep(sender: string, outcome: object): Promise<string> {
    const key = randomUUID();
    await this.once({ sender: digest(sender), key, content: '' }, () => Promise.resolve(outcome));
    return key;
  }

  async recall<Outcome>(sender: string, key: string): Promise<Outcome | undefined> {
    const row = await this.find(digest(digest(sender), key));
    return row?.outcome ? (JSON.parse(row.outcome) as Outcome) : undefined;
  }

  /** Resolves undefined once the key is this request's, or else the outcome of the request that has it. */
  private async reserve(id: string, fingerprint: string): Promise<string | undefined> {
    const giveUpAt = performance.now() + LONGEST_WAIT;
    for (;;) {
      const now = this.store.now().getTime();
      const row = await this.find(id);
      const isExpired = row !== undefined && row.createdAt < now - KEPT_FOR;
      if (isExpired || now - this.sweptAt >= HOUR) await this.sweep(now);
      if (!row || isExpired) {
        if (await this.insert({ id, fingerprint, outcome: null, createdAt: now })) return undefined;
      } else if (row.fingerprint !== fingerprint) {
        throw new Refusal(
          'IDEMPOTENCY_KEY_REUSED',
          'This Idempotency-Key was used for another request. Give each request a key of its own.',
        );
      } else if (row.outcome !== null) {
        return row.outcome;
      }
      if (performance.now() > giveUpAt || (row && !isExpired && now - row.createdAt > LONGEST_WAIT)) {
        throw new Refusal(
          'REQUEST_IN_PROGRESS',
          'This was sent before, and has not been answered. See whether it took effect before you send it anew.',
        );
      }
      await sleep(POLL_EVERY);
    }
  }

  private async find(id: string): Promise<RequestRow | undefined> {
    return (
      await this.store.transactions.read((runner) => this.table.select(runner, 'WHERE {id} = ?', [id]))
    )[0];
  }

  private async insert(row: RequestRow): Promise<boolean> {
    try {
      await this.store.transactions.run(({ runner }) => this.table.insert(runner, [row]));
      return true;
    } catch (error) {
      // On MySQL, repeats that race for one key may deadlock each other.
      if (this.store.dialect.isUniqueViolation(error) || error instanceof TransactionConflict) return false;
      throw error;
    }
  }

  private sweep(now: number): Promise<void> {
    this.sweptAt = now;
    return this.tidy((runner) => this.table.delete(runner, '{createdAt} < ?', [now - KEPT_FOR]));
  }

  /** A failure here must not hide the outcome of the request itself. */
  private async tidy(write: (runner: QueryRunner) => Promise<unknown>): Promise<void> {
    await this.store.transactions
      .run(({ runner }) => write(runner))
      .catch((error: unknown) => this.store.report(error));
  }
}
