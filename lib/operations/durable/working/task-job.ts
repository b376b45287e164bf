import { InvalidStatus, TransactionConflict } from '../../../errors';
import type { RunningJob } from '../../../jobs/job-kind';
import { JobLost } from '../../../jobs/job-lost';
import type { Transaction } from '../../../storage/transactions/transaction';
import { thrownFailure } from '../../failure';
import { findTask, type Task } from '../../interpreter/state';
import { type AttemptOutcome, attemptTask } from './attempt-task';
import type { DurableRun } from '../durable-run';
import { lockRun } from '../saving/find-run';
import { saveStepAtOnce } from '../saving/save-step';
import { saveRun } from '../saving/save-run';
import { transactionSource } from '../encoding/source';

/** Thrown out of the job's transaction, to roll it back and keep the job. One instance, as stacks are costly. */
const ROLL_BACK = new Error('The job is not over.');

/** `carried`: the job now holds the next task. `lost`: the outcome was not stored, so the run must be read again. */
export type TaskEnding = 'ended' | 'carried' | 'lost';

/** Takes one task of a run from its attempt to its stored outcome. */
export class TaskJob {
  private readonly ticket: string;
  private readonly step: string | null;

  constructor(
    private readonly run: DurableRun,
    private readonly task: Task,
    private readonly job: RunningJob,
  ) {
    this.ticket = task.ticket;
    this.step = findTask(run.state, task.ticket)?.strand.frames.at(-1)?.name ?? null;
  }

  /** On the `lastTry`, a step whose writes cannot be committed is taken to have thrown. */
  async work({ mayCarry, lastTry }: { mayCarry: boolean; lastTry: boolean }): Promise<TaskEnding> {
    const { run, task, job } = this;
    let outcome: AttemptOutcome | undefined;
    try {
      await job.commit(async (transaction) => {
        outcome = await attemptTask(run, task, job, transaction.manager);
        if (!transaction.context.begun || !('changes' in outcome || outcome.type === 'again'))
          throw ROLL_BACK;
        if (await this.settle(transaction, outcome)) return;
        throw new InvalidStatus(
          `"${this.step}" stopped its own run. A step does that with fail() or finish().`,
        );
      });
      return 'ended';
    } catch (error) {
      if (!outcome || error instanceof JobLost || error instanceof TransactionConflict) throw error;
      if (error === ROLL_BACK) return await this.settleWithoutWrites(outcome, mayCarry);
      // Once may be a broken connection. Twice is a deferred constraint, or an SQL error that the step swallowed.
      if (!lastTry) return 'lost';
      run.touched = true;
      const failure = thrownFailure(error, this.step);
      return await this.commit({ type: 'error', failure, startedAt: outcome.startedAt }, false);
    }
  }

  private async settleWithoutWrites(outcome: AttemptOutcome, mayCarry: boolean): Promise<TaskEnding> {
    const ready = await this.applyUnlocked(outcome);
    const saved = ready ? await saveStepAtOnce(this.run, this.job, mayCarry) : undefined;
    return saved && saved !== 'stale' ? saved : await this.commit(outcome, ready && !saved);
  }

  private async commit(outcome: AttemptOutcome, ready: boolean): Promise<TaskEnding> {
    try {
      await this.job.commit(async (transaction) => {
        if (!(await this.store(transaction, outcome, ready))) throw ROLL_BACK;
      });
      return 'ended';
    } catch (error) {
      if (error === ROLL_BACK) return 'lost';
      throw error;
    }
  }

  private async settle(transaction: Transaction, outcome: AttemptOutcome): Promise<boolean> {
    this.run.source = transactionSource(this.run.engine.store, transaction);
    return await this.store(transaction, outcome, await this.applyUnlocked(outcome));
  }

  /** A run with no other task under way has rarely changed meanwhile, which saves reading it under a lock. */
  private async applyUnlocked(outcome: AttemptOutcome): Promise<boolean> {
    const tasks = this.run.state.strands.filter(({ wait }) => wait?.type === 'task');
    if (tasks.length > 1 || outcome.type === 'stopped') return false;
    await this.apply(this.run, outcome);
    return true;
  }

  /** `ready`: the outcome is applied to the copy already. Resolves false if the run no longer waits for it. */
  private async store(transaction: Transaction, outcome: AttemptOutcome, ready: boolean): Promise<boolean> {
    const { run, job } = this;
    if (ready && (await saveRun(transaction, run, job))) return true;
    const locked = await lockRun(run.engine, transaction, run.row.id, run);
    if (!findTask(locked.state, this.ticket)) return false;
    await this.apply(locked, outcome);
    return await saveRun(transaction, locked, job);
  }

  private async apply(run: DurableRun, outcome: AttemptOutcome): Promise<void> {
    if (outcome.overdue) {
      run.withdraw(outcome.overdue);
      await run.interpreter().handle({ type: 'timer', ticket: outcome.overdue.ticket });
    }
    await run.interpreter().handle({ type: 'task', ticket: this.ticket, outcome });
    await run.deliver();
  }
}
