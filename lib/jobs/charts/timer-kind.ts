import { InvalidTransition } from '../../errors';
import { actionsFrom, type Chart, type Timer } from '../../flowchart/chart';
import { Firing } from '../../mixin/firing';
import { entityStateOf } from '../../mixin/entity-state';
import type { Extension } from '../../storage/extension';
import { saveTransition } from '../../storage/saving/save-transition';
import type { Store } from '../../storage/store';
import { jobSchema } from '../../storage/tables/job-tables';
import type { Transaction } from '../../storage/transactions/transaction';
import { giveWay, isHeldUp } from '../give-way';
import type { JobScheduler } from '../job-scheduler';
import type { JobKind, JobOutcome, JobSubject, RunningJob } from '../job-kind';
import { onOwnConnection } from '../sql/connection';
import { lockSubject } from '../subjects';
import { bareTimers } from './bare-timers';
import { type ChartState, chartStatesOf, routeOf } from './state-routes';
import { TIMER, type TimerPayload, timerTag } from './timer-jobs';

/** Entities whose only timer is firing, so that leaving the state has nothing to cancel. */
export const spentTimers = new WeakMap<object, Chart>();

const skip = (code: string, message: string): JobOutcome => ({ skipped: [{ code, message }] });

/** After an outage a stay's timers are all due at once, and two workers must not fire them out of order. */
async function followsAnother(
  { store, routes }: JobScheduler,
  job: RunningJob,
  { chart }: ChartState,
): Promise<boolean> {
  const { type, id } = job.subject as JobSubject;
  const rest =
    'WHERE {subjectType} = ? AND {subjectId} = ? AND {tag} = ? AND {detail} IS NULL AND {route} IN (...)' +
    ' AND ({runAt} < ? OR ({runAt} = ? AND {id} < ?))';
  const parameters = [type, id, timerTag(chart), routes.known(), job.runAt, job.runAt, job.id];
  const earlier = await onOwnConnection(store, (runner) =>
    store.table(jobSchema).select(runner, rest, parameters),
  );
  return earlier.length > 0;
}

/** The list may have changed since the job was stored, but its route vouches for the action. */
function timerOf({ state }: ChartState, { payload, name }: RunningJob<TimerPayload>): Timer {
  const listed = state.after[payload];
  return listed?.action === name ? listed : (state.after.find(({ action }) => action === name) as Timer);
}

async function fire(
  store: Store,
  transaction: Transaction,
  job: RunningJob<TimerPayload>,
  chartState: ChartState,
): Promise<JobOutcome> {
  const { binding, chart, state } = chartState;
  const entity = await lockSubject(store, transaction, job.subject as JobSubject, binding.shape);
  // Whoever ended the stay cancelled this job under the same lock.
  await job.hold();
  if (!entity || store.catalog.find(entity.constructor) !== binding || binding.deletedAt?.read(entity))
    return skip('NOT_FOUND', `This ${chart.className} was deleted.`);
  const entityState = entityStateOf(entity);
  const held = entityState.stateValue(entity, chart);
  if (chart.stateByValue.get(held) !== state)
    return skip(
      'STALE_STATE',
      `This ${chart.className} was set from "${state.name}" to "${String(held)}" past its chart.`,
    );

  const { action: name, input } = timerOf(chartState, job);
  const action = binding.model.action(name);
  if (!action.rulesFrom.has(state)) {
    const { code, message } = new InvalidTransition(
      chart.className,
      name,
      state.name,
      actionsFrom(chart, state),
    );
    return skip(code, message);
  }
  const { manager } = transaction;
  const firing = new Firing(entity, entityState, action, manager);
  if (state.after.length === 1) spentTimers.set(entity, chart);
  try {
    const moved = await saveTransition(store, firing, { input, manager }, transaction);
    return moved ? undefined : { skipped: firing.refusals ?? [] };
  } finally {
    firing.end();
    spentTimers.delete(entity);
  }
}

/** `own` is the extension that schedules timers. */
export function timerKind(scheduler: JobScheduler, own: Extension): JobKind<TimerPayload> {
  const { store } = scheduler;
  const chartStates = new Map(
    chartStatesOf(store.catalog.bindings).flatMap((chartState) =>
      chartState.state.after.map(({ action }) => [routeOf(chartState, action), chartState] as const),
    ),
  );
  return {
    name: TIMER,
    inOrder: true,
    routes: () => chartStates.keys(),
    batching: bareTimers(store, chartStates, own),
    async run(job) {
      const chartState = chartStates.get(job.route) as ChartState;
      if (chartState.state.after.length > 1 && (await followsAnother(scheduler, job, chartState)))
        return await giveWay(store, job);
      if (await isHeldUp(store, job)) return await giveWay(store, job);
      await job.commit((transaction) => fire(store, transaction, job, chartState));
    },
  };
}
