import type { EntityManager } from 'typeorm';
import type { RunningJob } from '../../jobs/job-kind';
import type { RunRow } from '../../storage/tables/run-tables';
import { merge } from '../data';
import { thrownFailure } from '../failure';
import type { Outcome } from '../interpreter/host';
import { perform } from '../interpreter/perform';
import { placeOf } from '../interpreter/scene';
import { findTask, type RunState, type Strand, type Task } from '../interpreter/state';
import { runBlock } from '../memory/run-block';
import type { OperationNode } from '../tree';
import type { DurableRun } from './durable-run';

const outlines = new WeakMap<RunRow, RunState>();

/** Tickets and their marks are plain JSON, so this needs no decoder. */
function isWanted(row: RunRow, ticket: string): boolean {
  if (!outlines.has(row)) outlines.set(row, JSON.parse(row.state) as RunState);
  const found = findTask(outlines.get(row) as RunState, ticket);
  return found !== undefined && !found.task.stopping;
}

/** Data that would not come back from storage fails its step, and another attempt would do no better. */
function storable(run: DurableRun, strand: Strand, task: Task, outcome: Outcome): Outcome {
  try {
    if ('changes' in outcome && task.role !== 'undo') run.check(merge(strand.data, outcome.changes));
    for (const { data } of outcome.block?.undos ?? []) run.check(data);
    return outcome;
  } catch (error) {
    const failure = thrownFailure(error, placeOf(run.root as OperationNode, task.path).node.name);
    return { type: 'error', failure, final: true, startedAt: outcome.startedAt };
  }
}

/** Runs the user's code for a task, with no lock on the run, and aborts it once the run no longer wants it. */
export async function attemptTask(
  run: DurableRun,
  task: Task,
  job: RunningJob,
  manager: EntityManager,
): Promise<Outcome> {
  const { engine, row, state } = run;
  const root = run.root as OperationNode;
  if (task.stopping) return { type: 'stopped', startedAt: run.now() };
  const { strand } = findTask(state, task.ticket) as { strand: Strand };
  // Throws if the code was changed under the run, before it runs some other step in this one's place.
  for (const { path, name } of strand.frames) placeOf(root, path, name);

  job.signal.throwIfAborted();
  const stage = {
    root,
    runId: row.id,
    epoch: state.epoch,
    durable: true,
    now: () => run.now(),
    manager: () => manager,
    runBlock,
  };
  const { outcome, abort } = perform(stage, task, strand.data);
  const unwatch = engine.watcher.watch(
    row.id,
    row.revision,
    (changed) => isWanted(changed, task.ticket) || abort(),
  );
  job.signal.addEventListener('abort', abort);
  const ended = await outcome;
  job.signal.removeEventListener('abort', abort);
  unwatch();
  // How a step ends that was aborted for the sake of its job says nothing about the run.
  job.signal.throwIfAborted();
  return storable(run, strand, task, ended);
}
