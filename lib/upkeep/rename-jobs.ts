import { stateOfValue } from '../flowchart/chart';
import { BACKGROUND, type BackgroundPayload } from '../jobs/charts/background-kind';
import { chartStatesOf, routeOf } from '../jobs/charts/state-routes';
import { TIMER, timerTag } from '../jobs/charts/timer-jobs';
import { jobsOf } from '../jobs/jobs-of';
import type { Store } from '../storage/store';
import type { JobRow } from '../storage/tables/job-tables';
import { ESCALATION, escalationName } from '../work/escalation-jobs';
import { TASK_BACKGROUND, taskRoute } from '../work/task-background';
import { formerly, type NameMap, renamed, type Renames } from './renames';

export const JOB_COLUMNS = ['kind', 'route', 'name', 'tag', 'payload'] as const;

type Job = Pick<JobRow, (typeof JOB_COLUMNS)[number]>;

const NO_NAMES: NameMap = new Map();

/** A job's route is a digest of its names, so each one that the old names could have given is worked out. */
export function jobRenamer(
  store: Store,
  { family, chart: renamedChart, places, states, actions, delegates }: Renames,
): (job: Job) => Partial<Job> {
  const { routes } = jobsOf(store);
  const byRoute = new Map<string, (job: Job) => Partial<Job>>();
  for (const place of chartStatesOf(family)) {
    const { chart, state } = place;
    const own = chart.name === renamedChart?.name ? states : NO_NAMES;
    const isParent = state.index < 0;
    // Parents come last, so a timer goes to the parent that a state became, if that has it, and else to its first state.
    for (const name of formerly(isParent && own === states ? places : own, state.name)) {
      const was = { ...place, state: { name } };
      for (const { action } of state.after) {
        const now = { route: routes.digest(TIMER, routeOf(place, action)), name: action };
        for (const old of formerly(actions, action))
          byRoute.set(routes.digest(TIMER, routeOf(was, old)), ({ tag }) => ({
            ...now,
            tag: tag && timerTag(chart, state),
          }));
      }
      if (isParent) continue;
      byRoute.set(routes.digest(BACKGROUND, routeOf(was)), ({ payload }) => {
        const move = JSON.parse(payload ?? 'null') as BackgroundPayload | null;
        const source = own.get(String(move?.from));
        const from = source === undefined ? move?.from : stateOfValue(chart, source);
        return {
          route: routes.digest(BACKGROUND, routeOf(place)),
          name: String(state.name),
          payload: move && JSON.stringify({ ...move, action: renamed(actions, move.action), from }),
        };
      });
    }
  }
  const escalations = new Map<string, string>();
  for (const binding of family) {
    for (const [old, name] of delegates) {
      const now = { route: routes.digest(TASK_BACKGROUND, taskRoute(binding, name)), name };
      byRoute.set(routes.digest(TASK_BACKGROUND, taskRoute(binding, old)), () => now);
      for (const missed of ['goal', 'deadline'])
        escalations.set(
          escalationName(binding.model.name, old, missed),
          escalationName(binding.model.name, name, missed),
        );
    }
  }
  return (job) =>
    job.kind === ESCALATION
      ? { name: renamed(escalations, job.name) }
      : (byRoute.get(job.route)?.(job) ?? {});
}
