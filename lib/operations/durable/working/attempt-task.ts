import type { EntityManager } from 'typeorm';
import type { RunningJob } from '../../../jobs/job-kind';
import type { RunRow } from '../../../storage/tables/run-tables';
import { merge } from '../../data';
import { thrownFailure } from '../../failure';
import type { Outcome } from '../../interpreter/host';
import { setLongTimeout } from '../../interpreter/long-timeout';
import { perform } from '../../interpreter/perform';
import { framesAround, requireNode } from '../../interpreter/interpreter-context';
import { findTask, type RunState, type Strand, type Task, type Timer } from '../../interpreter/state';
import { runBlock } from '../../interpreter/memory/run-block';
import type { OperationNode } from '../../tree';
import type { DurableRun } from '../durable-run';

/** A timeout may fire a moment before the clock agrees. */
const TIMER_SLACK = 5;

/** `overdue` is a time limit that ran out before or during the attempt, and must fire before the outcome counts. */
export type AttemptOutcome = Outcome & { readonly overdue?: Timer };

/** The first of the time limits around a step. Undos and handlers are not cut short. */
function nearestLimit(state: RunState, strand: Strand, { role }: Task): Timer | undefined {
  const timers = [
    ...framesAround({ state }, strand).map(({ timer }) => timer),
    strand.detached ? undefined : state.expiry,
  ];
  const limits = role === 'step' ? timers.filter((timer) => timer !== undefined) : [];
  return limits.sort((a, b) => a.until - b.until)[0];
}

const undecodedStates = new WeakMap<RunRow, RunState>();

/** Tickets and their marks are plain JSON, so this needs no decoder. */
function isWanted(row: RunRow, ticket: string): boolean {
  if (!undecodedStates.has(row)) undecodedStates.set(row, JSON.parse(row.state) as RunState);
  const found = findTask(undecodedStates.get(row) as RunState, ticket);
  return found !== undefined && !found.task.stopping;
}

/** Data that would not come back from storage fails its step, and another attempt would do no better. */
function storable(run: DurableRun, strand: Strand, task: Task, outcome: Outcome): Outcome {
  try {
    if ('changes' in outcome && task.role !== 'undo') run.check(merge(strand.data, outcome.changes));
    for (const { data } of outcome.block?.undos ?? []) run.check(data);
    return outcome;
  } catch (error) {
    const failure = thrownFailure(error, requireNode(run.root as OperationNode, task.path).node.name);
    return { type: 'error', failure, final: true, startedAt: outcome.startedAt };
  }
}

/** Runs the user's code for a task, with no lock on the run, and aborts it once the run no longer wants it. */
export async function attemptTask(
  run: DurableRun,
  task: Task,
  job: RunningJob,
  manager: EntityManager,
): Promise<AttemptOutcome> {
  const { engine, row, state } = run;
  const root = run.root as OperationNode;
  if (task.stopping) return { type: 'stopped', startedAt: run.now() };
  const { strand } = findTask(state, task.ticket) as { strand: Strand };
  // Throws if the code was changed under the run, before it runs some other step in this one's place.
  for (const { path, name } of strand.frames) requireNode(root, path, name);

  // After a backlog or an outage, this job comes before that of a limit which has run out since.
  const limit = nearestLimit(state, strand, task);
  if (limit && limit.until <= run.now()) return { type: 'stopped', startedAt: run.now(), overdue: limit };

  job.signal.throwIfAborted();
  const environment = {
    root,
    runId: row.id,
    tenant: row.tenant,
    epoch: state.epoch,
    durable: true,
    now: () => run.now(),
    manager: () => manager,
    runBlock,
  };
  const { outcome, abort } = perform(environment, task, strand.data);
  const unwatch = engine.watcher.watch(
    row.id,
    row.revision,
    (changed) => isWanted(changed, task.ticket) || abort(),
  );
  job.signal.addEventListener('abort', abort);
  // The timer's own job cannot be relied on here: steps that hang may hold every slot, or SQLite's connection.
  let overdue: Timer | undefined;
  const expire = (): void => {
    if (!limit || run.now() < limit.until) return;
    overdue = limit;
    abort();
  };
  const disarm = limit && setLongTimeout(limit.until - run.now() + TIMER_SLACK, expire);
  const ended = await outcome;
  job.signal.removeEventListener('abort', abort);
  unwatch();
  disarm?.();
  // How a step ends that was aborted for the sake of its job says nothing about the run.
  job.signal.throwIfAborted();
  return { ...storable(run, strand, task, ended), overdue };
}
