import type { Chart } from '../flowchart/chart';
import { presentStays } from '../jobs/charts/follow-charts';
import type { Stay } from '../jobs/charts/stays-after';
import { isJobOf, TimerEditor } from '../jobs/charts/timer-editor';
import { type ChartTimer, dueOf, TIMER, timersOf } from '../jobs/charts/timer-jobs';
import { describeJob, wasCancelledByHand } from '../jobs/describe-job';
import type { JobScheduler } from '../jobs/job-scheduler';
import type { Change, OpenItems } from '../storage/changes/change';
import { ChangeSet } from '../storage/changes/change-set';
import { groupBy } from '../storage/tables/chunks';
import type { JobRow } from '../storage/tables/job-tables';
import { CHART_JOBS, familyOf } from './family';
import { type Past, presentStay } from './past';

/** What one entity's jobs need. */
export interface TimerRepair {
  readonly scheduled: number;
  readonly cancelled: number;
  apply(set: ChangeSet): void;
}

type Step = (editor: TimerEditor) => void;

/** Whether a timer fell due while its row was soft-deleted or set to another state past the library. */
const wasMissed = (job: JobRow | undefined): boolean =>
  job?.status === 'skipped' &&
  describeJob(job).reasons.some(({ code }) => code === 'NOT_FOUND' || code === 'STALE_STATE');

/** Whether a timer has had its turn: it ran, its conditions refused, or an operator cancelled it. */
const isSpent = (job: JobRow): boolean =>
  job.status === 'cancelled' ? wasCancelledByHand(job) : job.finishedAt !== null && !wasMissed(job);

/** Plans the timers of one state or parent, and takes the jobs that are rightly theirs out of `strays`. */
function planStay(
  scheduler: JobScheduler,
  change: Change,
  past: Past,
  chart: Chart,
  { place, isHeld }: Stay,
  strays: Set<JobRow>,
): { steps: Step[]; scheduled: number } {
  const { binding, entity, at } = change;
  const family = familyOf(scheduler.store, binding.key);
  // A row that has changed its class keeps the timers of its former one.
  const isOwn = (timer: ChartTimer, job: JobRow): boolean =>
    family.some((other) => isJobOf(scheduler, { ...timer, binding: other }, job));
  const memory = new TimerEditor(scheduler, change, new ChangeSet());
  const { since, earlier } = presentStay(
    past,
    chart,
    ({ lineage }) => lineage.includes(place),
    place.index >= 0,
  );
  const plan = { steps: [] as Step[], scheduled: 0 };
  for (const timers of groupBy(
    timersOf({ binding, chart, state: place }),
    ({ timer }) => timer.action,
  ).values()) {
    const own = past.jobs.filter(
      (job) => job.createdAt >= since && timers.some((timer) => isOwn(timer, job)),
    );
    let fired = own.slice(earlier * timers.length).filter(isSpent).length;
    for (const timer of timers) {
      const job = isHeld ? undefined : [...strays].find((other) => isOwn(timer, other));
      const recalled = memory.recall(timer);
      const known = recalled?.held || !wasMissed(own.at(-1)) ? recalled : undefined;
      if (job) strays.delete(job);
      if (known?.held && !isHeld) {
        plan.steps.push((editor) => editor.resume(timer));
        plan.scheduled += Number(known.held.runAt !== null);
      } else if (job ?? known) {
        if (timer.timer.live) plan.steps.push((editor) => editor.refresh(timer));
      } else if (fired-- <= 0) {
        plan.steps.push((editor) => editor.start(timer, isHeld));
        plan.scheduled += Number(dueOf(timer, entity, at).at !== null);
      }
    }
  }
  return plan;
}

/** Plans to start an entity's missing timers, and to cancel the jobs that are of no use. `known` are the charts' routes. */
export function mendTimers(
  scheduler: JobScheduler,
  change: Change,
  past: Past,
  known: ReadonlySet<string>,
): TimerRepair {
  const { binding, deleted, kind } = change;
  const waiting = past.jobs.filter((job) => job.finishedAt === null && CHART_JOBS.includes(job.kind));
  const strays = new Set(
    waiting.filter((job) => job.kind === TIMER || !known.has(job.route) || kind === 'remove'),
  );
  const stays = deleted
    ? []
    : binding.model.charts.flatMap((chart) => presentStays(change, chart).map((stay) => ({ chart, stay })));
  const plans = stays.map(({ chart, stay }) => planStay(scheduler, change, past, chart, stay, strays));
  change.open = {
    ...(change.open as OpenItems),
    jobs: waiting.map((row) => ({ id: row.id, tag: row.tag, row })),
  };
  return {
    scheduled: plans.reduce((sum, { scheduled }) => sum + scheduled, 0),
    cancelled: strays.size,
    apply(set) {
      const editor = new TimerEditor(scheduler, change, set);
      scheduler.cancelOf(set, change, ({ id }) => [...strays].some((job) => job.id === id));
      editor.forget(
        (timer) =>
          !stays.some(
            ({ chart, stay }) => chart.name === timer.chart && String(stay.place.name) === timer.state,
          ),
      );
      for (const step of plans.flatMap(({ steps }) => steps)) step(editor);
      scheduler.addFor(set, change, editor.jobs);
    },
  };
}
