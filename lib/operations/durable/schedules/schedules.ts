import { InvalidDefinition, InvalidInput, NotFound } from '../../../errors';
import type { JobKind, RunningJob } from '../../../jobs/job-kind';
import { jobsOf } from '../../../jobs/jobs-of';
import { newId } from '../../../storage/tables/new-id';
import { runValueSchema, type ScheduleRow, scheduleSchema } from '../../../storage/tables/run-tables';
import type { Table } from '../../../storage/tables/table';
import type { Transaction } from '../../../storage/transactions/transaction';
import { type Data, fieldsOf } from '../../data';
import { checkOptions } from '../calls/check-options';
import { Decoder } from '../encoding/decoder';
import { Encoder } from '../encoding/encoder';
import type { Engine } from '../engine';
import { launchIn, requireInput } from '../calls/launch';
import { firstFiring, nextFiring } from './next-firing';
import { checkKey, isKey } from '../calls/paging';
import { scheduleRouteOf, scheduleRoutes } from '../working/routes';
import { LEAVE_FOR_OTHERS } from '../working/run-jobs';
import type { RunCall, Schedule, ScheduleOptions } from '../run-types';
import { transactionSource } from '../encoding/source';
import { digest, toAscii } from '../encoding/stored-text';
import { valueRows } from '../saving/save-run';

const SCHEDULE_JOB = 'schedule';

function describe({ key, operation, cron, zone, nextAt }: ScheduleRow): Schedule {
  return { key, operation, cron, zone, nextAt: new Date(nextAt) };
}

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
    } = checkOptions('schedule', given, ['zone', 'input', 'key']);
    const first = firstFiring(cron, zone, engine.now());
    const registered = await engine.registry.resolve(wanted);
    const key = checkKey(options.key ?? registered.operation);
    await requireInput(registered.root, input);
    const encoder = new Encoder(store.references);
    encoder.check(fieldsOf(input));
    const fields = {
      id: digest(key),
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
      return await store.transactions.run(write, { manager });
    } catch (error) {
      if (!store.dialect.isUniqueViolation(error)) throw error;
      return await store.transactions.run(write, { manager });
    }
  }

  async remove(key: string, call?: RunCall): Promise<boolean> {
    const { manager } = checkOptions('unschedule', call, []);
    if (!isKey(key)) return false;
    const remove = async (transaction: Transaction): Promise<boolean> => {
      const row = await this.lock(transaction, digest(key));
      if (!row) return false;
      await this.clear(transaction, row);
      await this.table.delete(transaction.runner, '{id} = ?', [row.id]);
      return true;
    };
    return await this.engine.store.transactions.run(remove, { manager });
  }

  async list(): Promise<Schedule[]> {
    return (
      await this.engine.store.transactions.read((runner) => this.table.select(runner, 'ORDER BY {key}'))
    ).map(describe);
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
    { id, key, jobId, nextAt }: ScheduleRow,
    route: string,
  ): Promise<void> {
    const job = {
      id: jobId,
      kind: SCHEDULE_JOB,
      route,
      name: key,
      subject: { type: 'schedule', id },
      runAt: nextAt,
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
        if (nextAt === undefined) return void (await this.remove(row.key));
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
    const { store, cache } = engine;
    const [input] = await new Decoder(store, cache, transactionSource(store, transaction)).documents<Data>(
      [row.id],
      [row.input],
    );
    try {
      await launchIn(engine, transaction, row.operation, input, [input as Data]);
    } catch (error) {
      // A new version may refuse the old input. The schedule goes on, for when that is mended.
      if (!(error instanceof InvalidInput || error instanceof NotFound)) throw error;
      store.report(error);
    }
  }
}
