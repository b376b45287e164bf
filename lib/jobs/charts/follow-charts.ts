import type { Change, StoredMove } from '../../storage/changes/change';
import type { ChangeSet } from '../../storage/changes/change-set';
import type { JobScheduler } from '../job-scheduler';
import { BACKGROUND, backgroundJob, backgroundKind } from './background-kind';
import { chartStatesOf } from './state-routes';
import { timerJobs, timerTag } from './timer-jobs';
import { timerKind } from './timer-kind';

/** A state that the chart no longer has may have had timers. */
const leavesOrStartsTimers = ({ chart, from, to }: StoredMove): boolean =>
  to.after.length > 0 || chart.stateByValue.get(from)?.after.length !== 0;

function endedTags({ binding, kind, moves }: Change): string[] {
  const { charts } = binding.model;
  if (kind === 'softRemove') return charts.map(timerTag);
  // A row that was deleted past the library leaves jobs, which its successor must not inherit.
  if (kind === 'remove' || kind === 'insert') return [...charts.map(timerTag), BACKGROUND];
  // So does a stay that was ended past it, with update() or raw SQL.
  return moves.map(({ chart }) => timerTag(chart));
}

function compute(scheduler: JobScheduler, change: Change, set: ChangeSet): void {
  const { binding, kind, moves, deleted } = change;
  scheduler.cancelTagged(set, change, endedTags(change));
  if (kind === 'remove') return;
  // As with every hook, an insert, a forced state and a state set by hand run none.
  const hooked = moves.filter(({ action, to }) => action !== null && to.background.length > 0);
  const jobs = hooked.map((move) => backgroundJob(scheduler.store, change, move));
  // A state that a chain of actions only passes through has no stay.
  for (const chart of deleted ? [] : binding.model.charts) {
    const state = moves.findLast((move) => move.chart === chart)?.to;
    if (state) jobs.push(...timerJobs(change, { binding, chart, state }));
  }
  scheduler.add(set, jobs, change.at.getTime());
}

/** Has every save schedule and cancel the jobs of `after` and `background`. */
export function followCharts(scheduler: JobScheduler): void {
  const { store } = scheduler;
  const followed = new Set(
    chartStatesOf(store.catalog.bindings)
      .filter(({ state }) => state.after.length > 0 || state.background.length > 0)
      // A row that has changed its class may still have the timers of another in its table.
      .map(({ binding }) => binding.key),
  );
  store.extensions.push({
    follows: ({ key }) => followed.has(key),
    followsMove: (move) => leavesOrStartsTimers(move) || move.to.background.length > 0,
    needsEntity: ({ to }) => to.after.some(({ wait }) => typeof wait === 'function'),
    compute: (change, set) => void (followed.has(change.binding.key) && compute(scheduler, change, set)),
  });
  scheduler.register(timerKind(scheduler));
  scheduler.register(backgroundKind(store));
}
