import { PageSize } from '../../storage/saving/move-page';
import { groupBy } from '../../storage/tables/chunks';
import { jobSchema } from '../../storage/tables/job-tables';
import type { QueryRunner } from 'typeorm';
import { giveWay, isHeldUp } from '../give-way';
import type { JobKind } from '../job-kind';
import type { JobScheduler } from '../job-scheduler';
import { onOwnConnection } from '../sql/connection';
import { fireTimers, subjectIdOf, type TimerJob, type TimerRoute, unloadedMoveOf } from './fire-timers';
import { chartStatesOf, routeOf } from './state-routes';
import { TIMER, type TimerPayload, timerTag } from './timer-jobs';

const LARGEST_BATCH = 500;

/**
 * The jobs that no earlier timer of the same stay is still ahead of. After an outage a stay's timers are all due at
 * once, and two workers must not fire them out of order.
 */
async function firstInTurn(
  { store, routes }: JobScheduler,
  runner: QueryRunner,
  { binding, chart }: TimerRoute,
  jobs: readonly TimerJob[],
): Promise<TimerJob[]> {
  const rest =
    'WHERE {subjectType} = ? AND {subjectId} IN (...) AND {tag} = ? AND {detail} IS NULL AND {route} IN (...)';
  const parameters = [binding.key, jobs.map(subjectIdOf), timerTag(chart), routes.known()];
  const waiting = groupBy(
    await store.table(jobSchema).select(runner, rest, parameters),
    ({ subjectId }) => subjectId,
  );
  return jobs.filter(
    (job) =>
      !waiting
        .get(subjectIdOf(job))
        ?.some(({ runAt, id }) => runAt < job.runAt || (runAt === job.runAt && id < job.id)),
  );
}

export function timerKind(scheduler: JobScheduler): JobKind<TimerPayload> {
  const { store } = scheduler;
  const routes = new Map(
    chartStatesOf(store.catalog.bindings).flatMap((chartState) =>
      chartState.state.after.map(
        ({ action }) =>
          [routeOf(chartState, action), { ...chartState, action, size: new PageSize() }] as const,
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
      size: (name) => (unloadedMoveOf(store, routeNamed(name)) ? LARGEST_BATCH : routeNamed(name).size.rows),
      async run(transaction, all, hold) {
        const route = routeNamed((all[0] as TimerJob).route);
        const first =
          route.state.after.length > 1 ? await firstInTurn(scheduler, transaction.runner, route, all) : all;
        const jobs = Array.from(groupBy(first, subjectIdOf).values(), ([job]) => job as TimerJob);
        return await fireTimers(store, transaction, route, jobs, hold, false);
      },
    },
    async run(job) {
      const route = routeNamed(job.route);
      const isFirst =
        route.state.after.length === 1 ||
        (await onOwnConnection(store, (runner) => firstInTurn(scheduler, runner, route, [job]))).length > 0;
      if (!isFirst || (await isHeldUp(store, job))) return await giveWay(store, job);
      await job.commit(async (transaction) => {
        const hold = (jobs: readonly TimerJob[]): Promise<typeof jobs> => job.hold().then(() => jobs);
        const outcome = (await fireTimers(store, transaction, route, [job], hold, true)).get(job);
        return typeof outcome === 'object' && 'skipped' in outcome ? outcome : undefined;
      });
    },
  };
}
