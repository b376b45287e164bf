import type { Chart } from '../../flowchart/chart';
import type { Change } from '../../storage/change';
import type { Extension } from '../../storage/extension';
import type { JobScheduler } from '../job-scheduler';
import { BACKGROUND, backgroundJob, backgroundKind } from './background-kind';
import { chartStatesOf } from './state-routes';
import { timerJobs, timerTag } from './timer-jobs';
import { spentTimers, timerKind } from './timer-kind';

/** Whether the change ends a stay that has timers. A state that the chart no longer has may have had some. */
function endsTimedStay({ moves, kind, entity }: Change, chart: Chart): boolean {
  const first = moves.find((move) => move.chart === chart);
  if (kind !== 'update' || !first) return false;
  return chart.stateByValue.get(first.from)?.after.length !== 0 && spentTimers.get(entity) !== chart;
}

async function cancelOld(scheduler: JobScheduler, change: Change, entered: readonly Chart[]): Promise<void> {
  const { transaction, binding, entity, id, kind } = change;
  const { charts } = binding.model;
  const subject = { type: binding.key, id };
  if (kind === 'softRemove') return await scheduler.cancelTagged(transaction, subject, charts.map(timerTag));
  // A row that was deleted past the library leaves jobs, which its successor must not inherit.
  if (kind === 'remove' || kind === 'insert') {
    const tags = [...charts.map(timerTag), BACKGROUND];
    return await scheduler.cancelTagged(transaction, subject, tags, { expected: kind === 'remove' });
  }
  const left = charts.filter((chart) => endsTimedStay(change, chart));
  // So does a stay that was ended past it, with update() or raw SQL.
  const unsure = entered.filter((chart) => spentTimers.get(entity) !== chart);
  if (change.moves.some(({ chart }) => spentTimers.get(entity) === chart)) spentTimers.delete(entity);
  await scheduler.cancelTagged(transaction, subject, [...left, ...unsure].map(timerTag), {
    expected: left.length > 0,
  });
}

async function follow(scheduler: JobScheduler, change: Change): Promise<void> {
  const { binding, moves, deleted } = change;
  // A state that a chain of actions only passes through has no stay.
  const stays = binding.model.charts.flatMap((chart) => {
    const state = moves.findLast((move) => move.chart === chart)?.to;
    return state?.after.length && !deleted ? [{ binding, chart, state }] : [];
  });
  await cancelOld(
    scheduler,
    change,
    stays.map(({ chart }) => chart),
  );
  // As with every hook, an insert, a forced state and a state set by hand run none.
  const hooked = moves.filter(({ action, to }) => action !== null && to.background.length > 0);
  await scheduler.enqueue(change.transaction, [
    ...hooked.map((move) => backgroundJob(scheduler.store, change, move)),
    ...stays.flatMap((chartState) => timerJobs(change, chartState)),
  ]);
}

/** Has every save schedule and cancel the jobs of `after` and `background`. */
export function followCharts(scheduler: JobScheduler): void {
  const { store } = scheduler;
  const followed = new Set(
    chartStatesOf(store.catalog.bindings)
      .filter(({ state }) => state.after.length > 0 || state.background.length > 0)
      .map(({ binding }) => binding),
  );
  const extension: Extension = {
    follows: (binding) => followed.has(binding),
    followsMove: (from, to) => from.after.length > 0 || to.after.length > 0 || to.background.length > 0,
    afterChange: (change) => follow(scheduler, change),
  };
  store.extensions.push(extension);
  scheduler.register(timerKind(scheduler, extension));
  scheduler.register(backgroundKind(store));
}
