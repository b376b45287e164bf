import type { EntityManager } from 'typeorm';
import { InvalidArgument, InvalidDefinition, InvalidInput, NotFound } from '../../../errors';
import type { JobKind, RunningJob } from '../../../jobs/job-kind';
import { jobsOf } from '../../../jobs/jobs-of';
import { jobSchema } from '../../../storage/tables/job-tables';
import { newId } from '../../../storage/tables/new-id';
import { runValueSchema, type ScheduleRow, scheduleSchema } from '../../../storage/tables/run-tables';
import type { Table } from '../../../storage/tables/table';
import { shownTenant } from '../../../storage/tenancy';
import type { Transaction } from '../../../storage/transactions/transaction';
import { type Data, fieldsOf } from '../../data';
import { readRunOptions } from '../calls/read-run-options';
import { Decoder } from '../encoding/decoder';
import { Encoder } from '../encoding/encoder';
import type { Engine } from '../engine';
import { launchIn, requireInput } from '../calls/launch';
import { soleTenantIn, tenantOfNew } from '../run-tenant';
import { firstFiring, nextFiring } from './next-firing';
import { checkKey, isKey } from '../calls/paging';
import { scheduleRouteOf, scheduleRoutes } from '../working/routes';
import { LEAVE_FOR_OTHERS } from '../working/run-jobs';
import type { RunCall, Schedule, ScheduleOptions } from '../run-types';
import { callerSource, type Source, transactionSource } from '../encoding/source';
import { digest, toAscii } from '../encoding/stored-text';
import { valueRows } from '../saving/save-run';

const SCHEDULE_JOB = 'schedule';

function describe({ key, operation, cron, zone, nextAt, tenant }: ScheduleRow): Schedule {
  return { key, ...shownTenant({ tenant }), operation, cron, zone, nextAt: new Date(nextAt) };
}

const idOf = (key: string, tenant: string | null): string =>
  tenant === null ? digest(key) : digest(key, tenant);

/** Each schedule has one open job, which launches a run and leaves the next job, in one transaction. */
export class Schedules {
  private readonly table: Table<ScheduleRow>;

  constructor(private readonly engine: Engine) {
    this.table = engine.store.table(scheduleSchema);
  }

  get jobKind(): JobKind {
    return {
      name: SCHEDULE_JOB,
      routes: () => scheduleRoutes(this.engine.registry),
      cancelRefusal: 'It belongs to a schedule. End that with flow.runs.unschedule().',
      run: (job) => this.fire(job),
    };
  }

  async set(wanted: unknown, cron: string, given?: ScheduleOptions): Promise<Schedule> {
    const { engine, table } = this;
    const { store } = engine;
    const {
      zone = 'UTC',
      input,
      manager,
      ...options
    } = readRunOptions(store, 'schedule', given, ['zone', 'input', 'key']);
    const first = firstFiring(cron, zone, engine.now());
    const registered = await engine.registry.resolve(wanted);
    const key = checkKey(options.key ?? registered.operation);
    await requireInput(registered.root, input);
    const encoder = new Encoder(store.references);
    encoder.check(fieldsOf(input));
    const tenant = tenantOfNew(store, options.tenant, fieldsOf(input));
    const fields = {
      id: idOf(key, tenant),
      tenant,
      key,
      operation: registered.operation,
      cron,
      zone,
      input: toAscii(encoder.document(fieldsOf(input))),
    };

    const write = async (transaction: Transaction): Promise<Schedule> => {
      const { runner } = transaction;
      const old = await this.lock(transaction, fields.id);
      // Every process sets its schedules as it starts, which must not lose a firing that is due.
      const nextAt = old?.cron === cron && old.zone === zone ? old.nextAt : first;
      const row = { ...fields, nextAt, jobId: newId() };
      if (old) await this.clear(transaction, old);
      await (old ? table.update(runner, row, '{id} = ?', [row.id]) : table.insert(runner, [row]));
      await store.table(runValueSchema).insert(runner, valueRows(row.id, encoder));
      await this.enqueue(transaction, row, scheduleRouteOf(registered));
      return describe(row);
    };
    try {
      return await store.transactions.run(write, { manager, tenant });
    } catch (error) {
      if (!store.dialect.isUniqueViolation(error)) throw error;
      return await store.transactions.run(write, { manager, tenant });
    }
  }

  async remove(key: string, given?: RunCall): Promise<boolean> {
    const { store } = this.engine;
    const call = readRunOptions(store, 'unschedule', given, []);
    if (!isKey(key)) return false;
    const tenant = tenantOfNew(store, call.tenant, undefined);
    const remove = async (transaction: Transaction): Promise<boolean> => {
      const row = await this.lock(transaction, idOf(key, tenant));
      if (row) await this.delete(transaction, row);
      return row !== undefined;
    };
    return await store.transactions.run(remove, { manager: call.manager, tenant });
  }

  async list(given?: RunCall): Promise<Schedule[]> {
    const { store } = this.engine;
    const { tenant, manager } = readRunOptions(store, 'schedules', given, []);
    const [where, values] = tenant === undefined ? ['', []] : ['WHERE {tenant} = ? ', [tenant]];
    const rows = await store.transactions.read(
      (runner) => this.table.select(runner, `${where}ORDER BY {key}, {id}`, values),
      manager,
    );
    return rows.map(describe);
  }

  /** Moves each schedule without a tenant to that of the entities in its input, unless it has been set there anew. */
  async fillTenants(only: string | undefined, manager: EntityManager | undefined): Promise<void> {
    const { store } = this.engine;
    const source = callerSource(store, manager);
    for (const row of await source.read((runner) => this.table.select(runner, 'WHERE {tenant} IS NULL'))) {
      const tenant = soleTenantIn(store, await this.inputOf({ ...row, tenant: only }, source));
      if (tenant === undefined) continue;
      const move = async (transaction: Transaction): Promise<void> => {
        const { runner } = transaction;
        const [old, id] = [await this.lock(transaction, row.id), idOf(row.key, tenant)];
        if (old?.input !== row.input) return;
        const isSetAnew = (await this.lock(transaction, id)) !== undefined;
        await store
          .table(jobSchema)
          .update(runner, { subjectId: id, tenant }, "{subjectType} = 'schedule' AND {subjectId} = ?", [
            old.id,
          ]);
        if (isSetAnew) return await this.delete(transaction, old);
        await this.table.update(runner, { id, tenant }, '{id} = ?', [old.id]);
        await store.table(runValueSchema).update(runner, { runId: id }, '{runId} = ?', [old.id]);
      };
      await store.transactions.run(move, { manager, tenant });
    }
  }

  private async inputOf({ id, input, tenant }: ScheduleRow, source: Source): Promise<Data> {
    const { store, cache } = this.engine;
    return (await new Decoder(store, cache, source, { tenant }).documents<Data>([id], [input]))[0] as Data;
  }

  private async delete(transaction: Transaction, row: ScheduleRow): Promise<void> {
    await this.clear(transaction, row);
    await this.table.delete(transaction.runner, '{id} = ?', [row.id]);
  }

  private async lock({ runner }: Transaction, id: unknown): Promise<ScheduleRow | undefined> {
    return (await this.table.select(runner, `WHERE {id} = ?${this.engine.store.dialect.forUpdate}`, [id]))[0];
  }

  private async clear(transaction: Transaction, { id, jobId }: ScheduleRow): Promise<void> {
    const { store } = this.engine;
    await store.table(runValueSchema).delete(transaction.runner, '{runId} = ?', [id]);
    await jobsOf(store).cancel(transaction, [jobId]);
  }

  private async enqueue(
    transaction: Transaction,
    { id, key, jobId, nextAt, tenant }: ScheduleRow,
    route: string,
  ): Promise<void> {
    const job = {
      id: jobId,
      kind: SCHEDULE_JOB,
      route,
      name: key,
      subject: { type: 'schedule', id },
      runAt: nextAt,
      tenant,
    };
    await jobsOf(this.engine.store).enqueue(transaction, [job]);
  }

  private async fire(job: RunningJob): Promise<void> {
    const { engine, table } = this;
    try {
      await job.commit(async (transaction) => {
        const row = await this.lock(transaction, job.subject?.id);
        if (row?.jobId !== job.id) return;
        await this.launch(transaction, row);
        // Firings that were missed while no worker ran have become this one.
        const nextAt = nextFiring(row.cron, row.zone, Math.max(row.nextAt, engine.now()));
        if (nextAt === undefined) return await this.delete(transaction, row);
        const next = { nextAt, jobId: newId() };
        await table.update(transaction.runner, next, '{id} = ?', [row.id]);
        await this.enqueue(transaction, { ...row, ...next }, job.route);
      });
    } catch (error) {
      if (!(error instanceof InvalidDefinition)) throw error;
      await job.postpone(engine.now() + LEAVE_FOR_OTHERS);
    }
  }

  private async launch(transaction: Transaction, row: ScheduleRow): Promise<void> {
    const { engine } = this;
    const { store } = engine;
    const input = await this.inputOf(row, transactionSource(store, transaction));
    try {
      await launchIn(engine, transaction, row.operation, input, row.tenant, [input]);
    } catch (error) {
      // A new version may refuse the old input. The schedule goes on, for when that is mended.
      if (!(error instanceof InvalidInput || error instanceof InvalidArgument || error instanceof NotFound))
        throw error;
      store.report(error);
    }
  }
}
