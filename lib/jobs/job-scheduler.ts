import { NAME_LIMIT } from '../mixin/read-names';
import { type Change, type OpenItems, tenantOf } from '../storage/changes/change';
import { ChangeSet } from '../storage/changes/change-set';
import type { Store } from '../storage/store';
import { type JobRow, jobSchema } from '../storage/tables/job-tables';
import { newId } from '../storage/tables/new-id';
import type { Transaction } from '../storage/transactions/transaction';
import { write } from '../storage/writing/writer';
import { describeJob } from './describe-job';
import type { JobKind, NewJob, RunningJob } from './job-kind';
import { Routes } from './routes';
import { finished } from './sql/leased';

/** A worker of this process, which need not wait for its next poll to learn what the process itself did. */
export interface Watcher {
  scheduled?(runAt: number): void;
  cancelled?(ids: readonly string[]): void;
}

const UNFINISHED = { sql: '{finishedAt} IS NULL', parameters: [] };

/** Where the library's parts put their jobs, in the transactions that cause them. */
export class JobScheduler {
  readonly routes = new Routes();
  readonly watchers = new Set<Watcher>();
  /** One object for each instant, so that the cancellations of many entities become one statement. */
  private cancelled = finished('cancelled', 0);

  constructor(readonly store: Store) {}

  register<Payload>(kind: JobKind<Payload>): void {
    this.routes.add(kind);
  }

  /** Adds jobs to a change set. With `after`, the first that is due runs straight after that one, on the same worker. */
  add(set: ChangeSet, jobs: readonly NewJob[], now: number, after?: RunningJob): void {
    const { store } = this;
    const rows = jobs.map((job) => this.rowOf(job, now));
    const known = after && rows.length > 0 ? this.routes.known() : [];
    const next = rows.find(({ runAt, route }) => runAt <= now && known.includes(route));
    const leased = next && after?.leaseNext(next);
    if (leased) set.afterCommit(leased.committed);
    let soonest = Infinity;
    for (const row of rows) {
      set.insert(store.table(jobSchema), leased && row === next ? leased.row : row);
      if (!leased || row !== next) soonest = Math.min(soonest, row.runAt);
      store.events.emit(set, 'job', () => describeJob(row));
    }
    if (soonest < Infinity) set.afterCommit(() => this.wake(soonest));
  }

  async enqueue(transaction: Transaction, jobs: readonly NewJob[], after?: RunningJob): Promise<void> {
    const set = new ChangeSet();
    this.add(set, jobs, this.store.now().getTime(), after);
    await write(this.store, transaction, [set]);
  }

  /** Adds jobs of a change's entity to its change set. */
  addFor(set: ChangeSet, change: Change, jobs: readonly NewJob[]): void {
    if (jobs.length === 0) return;
    const [subject, tenant] = [{ type: change.binding.key, id: change.id }, tenantOf(this.store, change)];
    this.add(
      set,
      jobs.map((job) => Object.assign(job, { subject, tenant })),
      change.at.getTime(),
    );
  }

  /** Adds to a change set the cancelling of some of its entity's open jobs. */
  cancelOf(set: ChangeSet, change: Change, isEnded: (job: OpenItems['jobs'][number]) => boolean): void {
    const { open, at } = change;
    const jobs = open?.jobs.filter(isEnded) ?? [];
    if (!open || jobs.length === 0) return;
    // One statement must not write a row twice.
    change.open = { ...open, jobs: open.jobs.filter((job) => !jobs.includes(job)) };
    if (this.cancelled.finishedAt !== at.getTime()) this.cancelled = finished('cancelled', at.getTime());
    const changes = this.cancelled;
    const ids = jobs.map(({ id }) => id);
    set.update(this.store.table(jobSchema), { ids, changes, where: UNFINISHED });
    this.announceCancelled(
      set,
      ids,
      jobs.flatMap(({ row }) => (row ? { ...row, ...changes } : [])),
    );
  }

  /** Cancels those that are scheduled, running or failed, and resolves how many. */
  async cancel(transaction: Transaction, ids: readonly string[]): Promise<number> {
    if (ids.length === 0) return 0;
    const { store } = this;
    const [table, at] = [store.table(jobSchema), store.now().getTime()];
    const count = await table.update(
      transaction.runner,
      finished('cancelled', at),
      `{id} IN (...) AND ${UNFINISHED.sql}`,
      [ids],
    );
    if (count === 0) return 0;
    const rest = "WHERE {id} IN (...) AND {status} = 'cancelled' AND {finishedAt} = ?";
    this.announceCancelled(
      transaction,
      ids,
      store.events.has('job') ? await table.select(transaction.runner, rest, [ids, at]) : [],
    );
    return count;
  }

  wake(runAt: number): void {
    for (const watcher of this.watchers) watcher.scheduled?.(runAt);
  }

  private announceCancelled(
    target: Pick<Transaction, 'afterCommit'>,
    ids: readonly string[],
    rows: readonly JobRow[],
  ): void {
    target.afterCommit(() => this.watchers.forEach((watcher) => watcher.cancelled?.(ids)));
    for (const row of rows) this.store.events.emit(target, 'job', () => describeJob(row));
  }

  private rowOf(
    { id = newId(), kind, route, name, subject, tag, tenant, runAt, payload }: NewJob,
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
      tenant: tenant ?? null,
    };
  }
}
