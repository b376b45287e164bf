import { NAME_LIMIT } from '../mixin/read-names';
import type { Store } from '../storage/store';
import { type JobRow, jobSchema } from '../storage/tables/job-tables';
import { newId } from '../storage/tables/new-id';
import type { AfterCommit } from '../storage/transactions/journal';
import type { Transaction } from '../storage/transactions/transaction';
import { describeJob } from './describe-job';
import type { JobKind, JobSubject, NewJob, RunningJob, Writes } from './job-kind';
import { Routes } from './routes';
import { cancelByIds, cancelByTags } from './sql/cancel';
import { onOwnConnection } from './sql/connection';

/** A worker of this process, which need not wait for its next poll to learn what the process itself did. */
export interface Watcher {
  scheduled?(runAt: number): void;
  cancelled?(ids: readonly string[]): void;
}

/** Where the library's parts put their jobs, in the transactions that cause them. */
export class JobScheduler {
  readonly routes = new Routes();
  readonly watchers = new Set<Watcher>();

  constructor(readonly store: Store) {}

  register<Payload>(kind: JobKind<Payload>): void {
    this.routes.add(kind);
  }

  /** With `after`, the first job that is due runs straight after that one, on the same worker. */
  async enqueue(transaction: Transaction, jobs: readonly NewJob[], after?: RunningJob): Promise<void> {
    if (jobs.length === 0) return;
    const now = this.store.now().getTime();
    const rows = jobs.map((job) => this.rowOf(job, now));
    const known = after ? this.routes.known() : [];
    const next = rows.find(({ runAt, route }) => runAt <= now && known.includes(route));
    const leased = next && after?.leaseNext(next);
    await this.store.table(jobSchema).append(
      transaction.runner,
      rows.map((row) => (leased && row === next ? leased.row : row)),
    );
    if (leased) transaction.afterCommit(leased.committed);
    for (const row of rows) this.store.events.emit(transaction, 'job', () => describeJob(row));
    const soonest = rows.reduce(
      (least, row) => (leased && row === next ? least : Math.min(least, row.runAt)),
      Infinity,
    );
    if (soonest < Infinity) transaction.afterCommit(() => this.wake(soonest));
  }

  /** Enqueues in the same statement as the writes. The caller is in no transaction. */
  async enqueueWith(writes: Writes, job: NewJob): Promise<void> {
    const { store } = this;
    const row = this.rowOf(job, store.now().getTime());
    const columns = Object.keys(row).map((property) => `{${property}}`);
    const sql = `WITH ${writes.sql} INSERT INTO {table} (${columns.join(', ')}) VALUES (${columns.map(() => '?').join(', ')})`;
    const parameters = [...writes.parameters, ...(Object.values(row) as unknown[])];
    await onOwnConnection(store, (runner) => store.table(jobSchema).run(runner, sql, parameters));
    this.wake(row.runAt);
    const listeners: AfterCommit[] = [];
    store.events.emit({ afterCommit: (listener) => listeners.push(listener) }, 'job', () => describeJob(row));
    await store.transactions.runAfterCommit(listeners);
  }

  /** Cancels those that are scheduled, running or failed, and resolves how many. */
  async cancel(transaction: Transaction, ids: readonly string[]): Promise<number> {
    if (ids.length === 0) return 0;
    const at = this.store.now().getTime();
    const count = await cancelByIds(this.store, transaction, ids, at);
    if (count > 0) await this.announceCancelled(transaction, ids, at);
    return count;
  }

  /** The caller has locked the subject. Pass `expected: false` for a mere precaution. */
  async cancelTagged(
    transaction: Transaction,
    subject: JobSubject,
    tags: readonly string[],
    { expected = true } = {},
  ): Promise<void> {
    if (tags.length === 0) return;
    const at = this.store.now().getTime();
    const ids = await cancelByTags(this.store, transaction, subject, tags, { at, expected });
    if (ids.length > 0) await this.announceCancelled(transaction, ids, at);
  }

  wake(runAt: number): void {
    for (const watcher of this.watchers) watcher.scheduled?.(runAt);
  }

  private async announceCancelled(
    transaction: Transaction,
    ids: readonly string[],
    at: number,
  ): Promise<void> {
    const { store, watchers } = this;
    transaction.afterCommit(() => watchers.forEach((watcher) => watcher.cancelled?.(ids)));
    if (!store.events.has('job')) return;
    const rows = await store.table(jobSchema).select(transaction.runner, 'WHERE {id} IN (...)', [ids]);
    for (const row of rows.filter(({ status, finishedAt }) => status === 'cancelled' && finishedAt === at))
      store.events.emit(transaction, 'job', () => describeJob(row));
  }

  private rowOf(
    { id = newId(), kind, route, name, subject, tag, runAt, payload }: NewJob,
    now: number,
  ): JobRow {
    const dueAt = Math.ceil(runAt ?? now);
    return {
      id,
      kind,
      route: this.routes.digest(kind, route),
      name: name.slice(0, NAME_LIMIT).replace(/[\0\p{Surrogate}]/gu, '\uFFFD'),
      subjectType: subject?.type ?? null,
      subjectId: subject?.id ?? null,
      tag: tag ?? null,
      status: 'scheduled',
      runAt: dueAt,
      wakeAt: dueAt,
      lease: null,
      attempts: 0,
      payload: payload === undefined ? null : JSON.stringify(payload),
      detail: null,
      createdAt: now,
      finishedAt: null,
    };
  }
}
