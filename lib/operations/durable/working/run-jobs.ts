import { InvalidDefinition } from '../../../errors';
import type { ClaimedJob, JobKind, RunningJob } from '../../../jobs/job-kind';
import type { RunRow } from '../../../storage/tables/run-tables';
import type { Transaction } from '../../../storage/transactions/transaction';
import { thrownFailure } from '../../failure';
import { locate } from '../../tree';
import { DurableRun } from '../durable-run';
import type { Engine } from '../engine';
import { findRow, lockRun } from '../saving/find-run';
import { runRoutes } from './routes';
import { RUN_JOB, saveRun } from '../saving/save-run';
import { callerSource } from '../encoding/source';
import { NewerFormat } from '../encoding/state-format';
import { TaskJob } from './task-job';
import { waitOfJob } from './tickets';

/** A long run then goes through the queue again, so that others get their turn. */
const MOST_STEPS_IN_ONE_JOB = 25;
/** How long a job is left for a worker that has the participants of its stored definition. */
export const LEAVE_FOR_OTHERS = 5000;

/** For a timer, for mail, and for a task that must wait because its run is paused. */
function wake(seen: DurableRun, job: RunningJob): Promise<void> {
  return job.commit(async (transaction) => {
    const run = await lockRun(seen.engine, transaction, seen.row.id, seen);
    if (waitOfJob(run.state, job.id)) run.mail.push({ type: 'due', job: job.id });
    await run.deliver();
    await saveRun(transaction, run, job);
  });
}

async function work(engine: Engine, job: RunningJob): Promise<void> {
  const { store } = engine;
  const source = callerSource(store);
  let row: RunRow | undefined;
  let lastTry = false;
  for (let steps = 1; ; steps++) {
    row ??= await source.read((runner) => findRow(store, runner, job.subject?.id));
    if (!row) return;
    const run = await DurableRun.open(engine, row, source).catch((error: unknown) => {
      if (!(error instanceof NewerFormat)) throw error;
      // During a rolling deploy a newer worker can take the job, so it keeps its attempts.
      store.report(error);
    });
    if (!run?.root) return await job.postpone(engine.now() + LEAVE_FOR_OTHERS);
    const wait = waitOfJob(run.state, job.id);
    if (!wait && run.mail.length === 0) return;
    if (wait?.type !== 'task' || run.paused || run.mail.length > 0) return await wake(run, job);

    const ending = await new TaskJob(run, wait, job).work({
      mayCarry: steps < MOST_STEPS_IN_ONE_JOB,
      lastTry,
    });
    if (ending === 'ended') return;
    job.restartTimeout();
    lastTry = ending === 'lost';
    // A listener may have paused or cancelled the run on hearing of this step.
    row = ending === 'carried' && !store.events.has('run') ? run.row : undefined;
  }
}

/** A step that keeps killing its worker, or whose outcome cannot be stored, counts as one that threw. */
async function giveUp(
  engine: Engine,
  transaction: Transaction,
  job: ClaimedJob,
  error: unknown,
): Promise<boolean> {
  const row = await findRow(engine.store, transaction.runner, job.subject?.id);
  const run = row && (await lockRun(engine, transaction, row.id));
  const task = run && waitOfJob(run.state, job.id);
  if (!run?.root || task?.type !== 'task') return false;
  const failure = thrownFailure(error, locate(run.root, task.path)?.node.name ?? null);
  const outcome = { type: 'error', failure, final: true, startedAt: run.now() } as const;
  try {
    await run.interpreter().handle({ type: 'task', ticket: task.ticket, outcome });
  } catch (cause) {
    // The code was changed under the run. Its failed job says so, and can be retried.
    if (cause instanceof InvalidDefinition) return false;
    throw cause;
  }
  return await saveRun(transaction, run);
}

export function runJobs(engine: Engine): JobKind {
  return {
    name: RUN_JOB,
    routes: () => runRoutes(engine.registry),
    cancelRefusal: 'It belongs to a run. Cancel that with flow.runs.cancel().',
    run: (job) => work(engine, job),
    onFailed: (transaction, job, error) => giveUp(engine, transaction, job, error),
  };
}
