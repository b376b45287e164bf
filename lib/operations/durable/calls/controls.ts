/* What an operator, or the application, does to a run from outside. */
import { InvalidArgument, InvalidStatus } from '../../../errors';
import { describeValue } from '../../../flowchart/definition-reader';
import { isPlain } from '../../../flowchart/is-object';
import type { Transaction } from '../../../storage/transactions/transaction';
import { freeze, NOTHING } from '../../data';
import { type Failure, makeFailure } from '../../failure';
import type { Checked } from './read-run-options';
import type { DurableRun, QueuedEvent } from '../durable-run';
import type { Engine } from '../engine';
import { findForCall, lockRun, noSuchRun } from '../saving/find-run';
import type { Run, RunCall, RunFailure } from '../run-types';
import { saveRun } from '../saving/save-run';

/** Answering false leaves the run as it is. */
export type Control = (run: DurableRun, transaction: Transaction) => boolean | void | Promise<boolean | void>;

export async function changeRun(
  engine: Engine,
  id: string,
  call: Checked<RunCall>,
  control: Control,
): Promise<Run> {
  const { store } = engine;
  // The transaction must know its tenant before it begins. A run never leaves its tenant, so this needs no lock.
  const isScoped = call.tenant !== undefined || store.tenancy.mayHideRows;
  const tenant = isScoped ? ((await findForCall(store, id, call)) ?? noSuchRun(id)).tenant : undefined;
  const change = async (transaction: Transaction): Promise<Run> => {
    const run = await lockRun(engine, transaction, id);
    if ((await control(run, transaction)) !== false) {
      await run.deliver();
      await saveRun(transaction, run);
    }
    return run.describe();
  };
  return await store.transactions.run(change, { manager: call.manager, tenant });
}

export function refuseStatus({ row }: DurableRun, attempt: string, remedy = ''): never {
  const how = row.endedAt === null ? `is ${row.status}` : `has ended as ${row.status}`;
  throw new InvalidStatus(`The run ${row.id} ${how}, so it cannot ${attempt}. ${remedy}`.trim());
}

export function checkFailure(error: RunFailure): Failure {
  const { code, message = code, details } = (error ?? {}) as Partial<RunFailure>;
  if (typeof code === 'string' && code !== '' && typeof message === 'string')
    return makeFailure(code, message, null, details);
  throw new InvalidArgument(
    `An error needs a code, as in { code: 'declined' }, and is ${describeValue(error)}.`,
  );
}

/** It goes ahead of the mail, which might otherwise take the run to its end first. */
function interrupt(run: DurableRun, event: QueuedEvent): void {
  run.mail.unshift(event);
  run.paused = false;
}

function setPaused(run: DurableRun, paused: boolean): true {
  const [kind, now] = [paused ? 'pause' : 'resume', run.now()];
  const entry = { step: kind, kind, path: '', attempts: 1, startedAt: now, endedAt: now };
  run.record({ ...entry, status: 'completed', before: NOTHING, changes: NOTHING }, () => undefined);
  run.paused = paused;
  return true;
}

export const pause: Control = (run) => {
  if (run.paused) return false;
  if (run.state.end || run.row.status === 'failed') refuseStatus(run, 'be paused');
  return setPaused(run, true);
};

export const resume: Control = (run) => {
  if (run.state.end) refuseStatus(run, 'be resumed');
  if (run.row.status === 'failed') refuseStatus(run, 'be resumed', 'Retry it, or cancel it.');
  return run.paused && setPaused(run, false);
};

export const cancel: Control = (run) => {
  if (run.row.endedAt === null) return interrupt(run, { type: 'cancel' });
  return run.row.status === 'cancelled' ? false : refuseStatus(run, 'be cancelled');
};

export const kill: Control = (run) => {
  if (run.row.endedAt === null) return run.kill(run.describe().data);
  return run.row.status === 'cancelled' ? false : refuseStatus(run, 'be killed');
};

export function fail(error: RunFailure): Control {
  const failure = checkFailure(error);
  return (run) =>
    run.state.end ? refuseStatus(run, 'be failed') : interrupt(run, { type: 'fail', failure });
}

export function retry(data: unknown = {}): Control {
  if (!isPlain(data))
    throw new InvalidArgument(`"data" must be an object of fields, not ${describeValue(data)}.`);
  const changes = freeze(data);
  return (run) => {
    if (!run.state.strands.some(({ wait }) => wait?.type === 'parked')) {
      refuseStatus(run, 'be retried', 'Only a run that an exception has parked can; see also rerun().');
    }
    run.check(changes);
    run.mail.push({ type: 'retry', changes });
  };
}
