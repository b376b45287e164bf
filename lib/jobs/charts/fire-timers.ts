import { InvalidTransition } from '../../errors';
import { actionsFrom } from '../../flowchart/chart';
import type { StoredMove } from '../../storage/changes/change';
import { lockPage, moveUnloaded, type PageRow, unloadedMove, valueIn } from '../../storage/saving/lock-page';
import { type MoveOutcome, movePage, type PageMove, type PageSize } from '../../storage/saving/move-page';
import { isTraced } from '../../storage/saving/trace-transition';
import type { Store } from '../../storage/store';
import type { Transaction } from '../../storage/transactions/transaction';
import type { BatchOutcome, ClaimedJob, JobSubject } from '../job-kind';
import type { ChartState } from './state-routes';
import { timerAt, type TimerPayload } from './timer-jobs';

export type TimerJob = ClaimedJob<TimerPayload>;

/** The timers of one state that fire one action. */
export interface TimerRoute extends ChartState {
  readonly action: string;
  readonly size: PageSize;
  /** No other timer runs beside it. */
  readonly isAlone: boolean;
}

const skip = (code: string, message: string): BatchOutcome => ({ skipped: [{ code, message }] });

export const subjectIdOf = ({ subject }: TimerJob): string => (subject as JobSubject).id;

/** The route's move, if its entities need not be loaded for it. */
export function unloadedMoveOf(
  store: Store,
  { binding, state, action: name }: TimerRoute,
): StoredMove | undefined {
  const action = binding.model.action(name);
  const hasInput = action.input !== undefined || state.after.some(({ input }) => input !== undefined);
  return hasInput || isTraced() ? undefined : unloadedMove(store, binding, action, state);
}

/** The move that a timer makes, or why it is skipped. The row's own class decides, which may no longer be the route's. */
function plan(route: TimerRoute, job: TimerJob, page: PageRow | undefined): PageMove | BatchOutcome {
  const { className } = route.chart;
  if (!page || valueIn(page, page.binding.deletedAt))
    return skip('NOT_FOUND', `This ${className} was deleted.`);
  const { binding } = page;
  const action = binding.model.actions.get(route.action);
  // The action may be one of another chart than the timer's.
  const chart = binding.model.charts.find(({ name }) => name === route.chart.name);
  if (!action || !chart)
    return skip(
      'INVALID_ACTION',
      `This ${className} is now a ${binding.model.name}, which has no "${route.action}".`,
    );
  const held = valueIn(page, binding.stateField(chart));
  if (!chart.stateByValue.get(held)?.lineage.some(({ name }) => name === route.state.name))
    return skip(
      'STALE_STATE',
      `This ${className} was set from "${route.state.name}" to "${String(held)}" past its chart.`,
    );
  const state = action.chart.stateByValue.get(valueIn(page, binding.stateField(action.chart)));
  if (!state || action.rulesFrom.has(state))
    return {
      row: page,
      action,
      call: { input: timerAt(route.state, route.action, job.payload).input },
      job: job.id,
    };
  const { code, message } = new InvalidTransition(
    className,
    route.action,
    state.name,
    actionsFrom(action.chart, state),
  );
  return skip(code, message);
}

/** A page of one move throws its error, which must not fail the skipped timers that share its transaction. */
async function moveLoaded(
  store: Store,
  transaction: Transaction,
  { size }: TimerRoute,
  moves: readonly PageMove[],
  timers: number,
): Promise<MoveOutcome[]> {
  const move = (piece: Transaction): Promise<MoveOutcome[]> => movePage(store, piece, moves, size);
  if (moves.length !== 1 || timers === 1) return await move(transaction);
  return await store.transactions
    .run(move, { manager: transaction.manager })
    .catch((error: unknown) => [{ failure: { error } }]);
}

/**
 * Fires timers of one route, each for another entity, and resolves how each went. One job waits for its entity's
 * lock, and several pass over those that are locked. `hold` gives the jobs that are still this worker's.
 */
export async function fireTimers(
  store: Store,
  transaction: Transaction,
  route: TimerRoute,
  jobs: readonly TimerJob[],
  hold: (jobs: readonly TimerJob[]) => Promise<readonly TimerJob[]>,
  waits: boolean,
): Promise<Map<TimerJob, BatchOutcome>> {
  const unloaded = unloadedMoveOf(store, route);
  const lock = waits ? store.dialect.forUpdate : store.dialect.forUpdateSkipLocked;
  const rows = await lockPage(store, transaction, route.binding, jobs.map(subjectIdOf), {
    lock,
    loads: !unloaded,
  });
  // Whoever ended a stay cancelled its jobs under the same lock.
  const held = await hold(waits ? jobs : jobs.filter((job) => rows.has(subjectIdOf(job))));
  const outcomes = new Map<TimerJob, BatchOutcome>();
  const moves = new Map<TimerJob, PageMove>();
  for (const job of held) {
    const planned = plan(route, job, rows.get(subjectIdOf(job)));
    if (typeof planned === 'object' && 'action' in planned) moves.set(job, planned);
    else outcomes.set(job, planned);
  }

  if (unloaded) {
    transaction.context.ownJobs = new Set(held.map(({ id }) => id));
    await moveUnloaded(
      store,
      transaction,
      unloaded,
      Array.from(moves.values(), ({ row }) => row),
    );
  }
  const made = unloaded
    ? undefined
    : await moveLoaded(store, transaction, route, [...moves.values()], held.length);
  [...moves.keys()].forEach((job, position) => {
    const outcome = made ? made[position] : {};
    outcomes.set(
      job,
      outcome
        ? (outcome.failure ?? (outcome.refusals ? { skipped: outcome.refusals } : 'completed'))
        : 'later',
    );
  });
  return outcomes;
}
