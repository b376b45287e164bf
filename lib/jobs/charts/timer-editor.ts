import { calendarFor } from '../../flowchart/calendar-rule';
import type { Change } from '../../storage/changes/change';
import type { ChangeSet } from '../../storage/changes/change-set';
import type { JobRow } from '../../storage/tables/job-tables';
import { postpone, workingTime } from '../../workchart/pause';
import type { TimerStay } from '../../workchart/stays';
import type { NewJob } from '../job-kind';
import type { JobScheduler } from '../job-scheduler';
import { routeOf } from './state-routes';
import { type ChartTimer, dueOf, TIMER, timerAt, timerJob } from './timer-jobs';

type Known = Pick<TimerStay, 'live' | 'held' | 'isDate'>;

function nameOf({ chart, state, timer }: ChartTimer): Omit<TimerStay, keyof Known> {
  const repeat = state.after.filter(({ action }) => action === timer.action).indexOf(timer);
  return { chart: chart.name, state: String(state.name), action: timer.action, repeat };
}

/** Whether a job was stored for this timer. A finished one no longer says which of an action's timers it was for. */
export function isJobOf({ routes }: JobScheduler, timer: ChartTimer, { route, payload }: JobRow): boolean {
  const { action } = timer.timer;
  if (route !== routes.digest(TIMER, routeOf(timer, action))) return false;
  return payload === null || timerAt(timer.state, action, Number(payload)) === timer.timer;
}

/** Starts, holds and moves one entity's timers. One that runs is a job, and the rest is remembered with its stays. */
export class TimerEditor {
  /** The jobs to add, for the timers that have been set. */
  readonly jobs: NewJob[] = [];

  constructor(
    private readonly scheduler: JobScheduler,
    private readonly change: Change,
    private readonly set: ChangeSet,
  ) {}

  /** Begins a timer's stay now. */
  start(timer: ChartTimer, isHeld = false): void {
    const { entity, at } = this.change;
    const { live, wait } = timer.timer;
    // A live timer is asked again in this transaction, on the whole row.
    const { at: due, isDate } = dueOf(timer, entity, at, live);
    const since = at.getTime();
    const mayBeHeld = typeof wait === 'function' && timer.chart.states.some(({ hold }) => hold);
    this.remember(timer, {
      live: live ? { since, heldFor: 0, due } : undefined,
      held: isHeld ? { since, runAt: due, isDate } : undefined,
      isDate: mayBeHeld ? isDate : undefined,
    });
    if (!isHeld) this.schedule(timer, due);
  }

  /** Notes how long a timer has left. Its job is for the caller to cancel. */
  hold(timer: ChartTimer): void {
    const { entity, at } = this.change;
    const runAt = this.jobOf(timer)?.runAt ?? null;
    const isDate = runAt !== null && (this.entryOf(timer)?.isDate ?? dueOf(timer, entity, at).isDate);
    this.remember(timer, { live: this.recall(timer)?.live, held: { since: at.getTime(), runAt, isDate } });
  }

  resume(timer: ChartTimer): void {
    const { entity, at } = this.change;
    const { live, held } = this.recall(timer) ?? {};
    if (!held) return;
    const calendar = calendarFor(timer.timer.calendar, entity);
    const since = new Date(held.since);
    const { runAt, isDate } = held;
    const left = runAt === null || isDate ? undefined : workingTime(calendar, since, new Date(runAt));
    this.remember(timer, {
      live: live && { ...live, heldFor: live.heldFor + workingTime(calendar, since, at) },
      isDate,
    });
    this.schedule(timer, left === undefined ? runAt : (postpone(calendar, at, left) as Date).getTime());
  }

  /** Asks a live timer's `wait` again. One that has fired is set again only for a time that lies ahead. */
  refresh(timer: ChartTimer): void {
    const { entity, at } = this.change;
    const job = this.jobOf(timer);
    const { held, live: known } = this.recall(timer) ?? {};
    // A stay that is older than the setting began when its job was made.
    const since = known?.since ?? job?.createdAt ?? at.getTime();
    const { at: due, isDate } = dueOf(timer, entity, new Date(since));
    const was = known ? known.due : (job?.runAt ?? due);
    const live = { ...known, since, heldFor: known?.heldFor ?? 0, due };
    if (due === was) return this.remember(timer, { live, held, isDate });
    const calendar = calendarFor(timer.timer.calendar, entity);
    const moved =
      due === null || isDate ? due : (postpone(calendar, new Date(due), live.heldFor) as Date).getTime();
    const hasFired = was === null ? known?.hasFired === true : held ? held.runAt === null : !job;
    const runAt = hasFired && moved !== null && moved <= (held?.since ?? at.getTime()) ? null : moved;
    this.scheduler.cancelOf(this.set, this.change, ({ id }) => id === job?.id);
    this.remember(timer, { live: { ...live, hasFired }, held: held && { ...held, runAt, isDate }, isDate });
    if (!held) this.schedule(timer, runAt);
  }

  /** What is remembered of a timer that is live or held. */
  recall(timer: ChartTimer): TimerStay | undefined {
    const entry = this.entryOf(timer);
    return entry?.live || entry?.held ? entry : undefined;
  }

  /** Forgets the timers of stays that have ended. */
  forget(isEnded: (timer: TimerStay) => boolean): void {
    this.edit((timers) => timers.filter((timer) => !isEnded(timer)));
  }

  private entryOf(timer: ChartTimer): TimerStay | undefined {
    const { chart, state, action, repeat } = nameOf(timer);
    return this.change.work?.editor.tasks.stays.timers.find(
      (other) =>
        other.chart === chart && other.state === state && other.action === action && other.repeat === repeat,
    );
  }

  private jobOf(timer: ChartTimer): JobRow | undefined {
    return this.change.open?.jobs.find(({ row }) => row && isJobOf(this.scheduler, timer, row))?.row;
  }

  private schedule(timer: ChartTimer, runAt: number | null): void {
    if (runAt !== null) this.jobs.push(timerJob(timer, runAt));
  }

  private remember(timer: ChartTimer, { live, held, isDate }: Known): void {
    if (!timer.chart.keepsStays) return;
    const known = this.entryOf(timer);
    const entry = live || held || isDate !== undefined ? [{ ...nameOf(timer), live, held, isDate }] : [];
    this.edit((timers) =>
      known ? timers.flatMap((other) => (other === known ? entry : other)) : [...timers, ...entry],
    );
  }

  private edit(change: (timers: readonly TimerStay[]) => TimerStay[]): void {
    const editor = this.change.work?.editor;
    if (!editor?.rules.keepsStays) return;
    const { stays } = editor.tasks;
    editor.tasks = editor.tasks.withStays({ ...stays, timers: change(stays.timers) });
  }
}
