import type { Flowstate } from '../../flowchart/chart';
import { PageSize } from '../../storage/saving/move-page';
import type { Store } from '../../storage/store';
import { groupBy } from '../../storage/tables/chunks';
import { jobSchema } from '../../storage/tables/job-tables';
import { giveWay, isHeldUp } from '../give-way';
import type { JobKind } from '../job-kind';
import type { JobScheduler } from '../job-scheduler';
import { onOwnConnection } from '../sql/connection';
import { fireTimers, subjectIdOf, type TimerJob, type TimerRoute, unloadedMoveOf } from './fire-timers';
import { chartStatesOf, routeOf } from './state-routes';
import { TIMER, type TimerPayload, timerTag } from './timer-jobs';

const LARGEST_BATCH = 500;

/**
 * Whether no earlier timer of the same stay is still ahead of a job. After an outage a stay's timers are all due at
 * once, and two workers must not fire them out of order.
 */
async function isFirstInTurn(
  { store, routes }: JobScheduler,
  { binding, chart }: TimerRoute,
  job: TimerJob,
): Promise<boolean> {
  const rest =
    'WHERE {subjectType} = ? AND {subjectId} = ? AND {tag} IN (...) AND {detail} IS NULL AND {route} IN (...)';
  const tags = [chart.init, ...chart.parents].map((place) => timerTag(chart, place));
  const parameters = [binding.key, subjectIdOf(job), tags, routes.known()];
  const waiting = await onOwnConnection(store, (runner) =>
    store.table(jobSchema).select(runner, rest, parameters),
  );
  return !waiting.some(({ runAt, id }) => runAt < job.runAt || (runAt === job.runAt && id < job.id));
}

/** Whether no other timer can run beside the one of this state or parent. */
function isAlone({ states }: Flowstate): boolean {
  return states.every(({ lineage }) => lineage.flatMap(({ after }) => after).length === 1);
}

/** A batch would overtake the earlier timers of its stays, so those of a state with several go one by one. */
function batchSize(store: Store, route: TimerRoute): number {
  if (!route.isAlone) return 1;
  return unloadedMoveOf(store, route) ? LARGEST_BATCH : route.size.rows;
}

export function timerKind(scheduler: JobScheduler): JobKind<TimerPayload> {
  const { store } = scheduler;
  const routes = new Map(
    chartStatesOf(store.catalog.bindings).flatMap((chartState) =>
      chartState.state.after.map(
        ({ action }) =>
          [
            routeOf(chartState, action),
            { ...chartState, action, size: new PageSize(), isAlone: isAlone(chartState.state) },
          ] as const,
      ),
    ),
  );
  const routeNamed = (name: string): TimerRoute => routes.get(name) as TimerRoute;
  return {
    name: TIMER,
    inOrder: true,
    routes: () => routes.keys(),
    batching: {
      runsCode: (name) => !unloadedMoveOf(store, routeNamed(name)),
      size: (name) => batchSize(store, routeNamed(name)),
      async run(transaction, all, hold) {
        const route = routeNamed((all[0] as TimerJob).route);
        const jobs = Array.from(groupBy(all, subjectIdOf).values(), ([job]) => job as TimerJob);
        return await fireTimers(store, transaction, route, jobs, hold, false);
      },
    },
    async run(job) {
      const route = routeNamed(job.route);
      const isFirst = route.isAlone || (await isFirstInTurn(scheduler, route, job));
      if (!isFirst || (await isHeldUp(store, job))) return await giveWay(store, job);
      await job.commit(async (transaction) => {
        const hold = (jobs: readonly TimerJob[]): Promise<typeof jobs> => job.hold().then(() => jobs);
        const outcome = (await fireTimers(store, transaction, route, [job], hold, true)).get(job);
        return typeof outcome === 'object' && 'skipped' in outcome ? outcome : undefined;
      });
    },
  };
}
