import { type Chart, hasTimers, mayHaveTimers } from '../../flowchart/chart';
import type { Change, StoredMove } from '../../storage/changes/change';
import type { ChangeSet } from '../../storage/changes/change-set';
import { heldBy, NO_STAYS } from '../../workchart/stays';
import type { JobScheduler } from '../job-scheduler';
import { BACKGROUND, backgroundHooks, backgroundJob, backgroundKind } from './background-kind';
import { chartStatesOf } from './state-routes';
import { heldBefore, type Stay, staysAfter, staysIn } from './stays-after';
import { TimerEditor } from './timer-editor';
import { isTimerOf, timersOf, timerTag } from './timer-jobs';
import { timerKind } from './timer-kind';

/** As with every hook, an insert, a forced state and a state set by hand run none. */
const hasBackground = ({ chart, action, from, to }: StoredMove): boolean =>
  action !== null && backgroundHooks(chart.stateByValue.get(from), to).length > 0;

/** The stays of a loaded entity, whose change has its work read. */
export function presentStays({ binding, entity, work }: Change, chart: Chart): Stay[] {
  const state = chart.stateByValue.get(binding.stateField(chart).read(entity));
  return staysIn(state, heldBy(work?.editor.tasks.stays ?? NO_STAYS, chart, state));
}

function followTimers(
  scheduler: JobScheduler,
  change: Change,
  set: ChangeSet,
  editor: TimerEditor,
  chart: Chart,
): void {
  const { binding, deleted, cause } = change;
  for (const { place: state } of cause === 'live' ? presentStays(change, chart) : [])
    for (const timer of timersOf({ binding, chart, state })) if (timer.timer.live) editor.refresh(timer);
  const moves = change.moves.filter((move) => move.chart === chart);
  const [first] = moves;
  if (!first && !(deleted && change.kind !== 'update')) return;

  const stays = deleted || !first ? [] : staysAfter(moves, heldBefore(change, first));
  const lasting = stays.filter(({ isNew }) => !isNew);
  editor.forget(
    (timer) => timer.chart === chart.name && !lasting.some(({ place }) => String(place.name) === timer.state),
  );
  for (const { place: state, wasHeld, isHeld } of lasting)
    if (isHeld && !wasHeld) for (const timer of timersOf({ binding, chart, state })) editor.hold(timer);
  // All others go, also those of a stay that was ended past the library, with update() or raw SQL.
  const kept = lasting
    .filter(({ wasHeld, isHeld }) => !wasHeld && !isHeld)
    .map(({ place }) => timerTag(chart, place));
  scheduler.cancelOf(set, change, ({ tag }) => isTimerOf(chart, tag) && !kept.includes(tag as string));
  for (const { place: state, isNew, wasHeld, isHeld } of stays) {
    for (const timer of timersOf({ binding, chart, state })) {
      if (isNew) editor.start(timer, isHeld);
      else if (wasHeld && !isHeld) editor.resume(timer);
    }
  }
}

function compute(scheduler: JobScheduler, change: Change, set: ChangeSet): void {
  const { binding, kind, moves } = change;
  // A row that was deleted past the library leaves jobs, which its successor must not inherit.
  if (kind === 'remove' || kind === 'insert')
    scheduler.cancelOf(set, change, ({ tag }) => tag === BACKGROUND);
  const editor = new TimerEditor(scheduler, change, set);
  for (const move of kind === 'remove' ? [] : moves)
    if (hasBackground(move)) editor.jobs.push(backgroundJob(scheduler.store, change, move));
  for (const chart of binding.model.charts) followTimers(scheduler, change, set, editor, chart);
  scheduler.addFor(set, change, editor.jobs);
}

/** Has every save schedule and cancel the jobs of `after` and `background`. */
export function followCharts(scheduler: JobScheduler): void {
  const { store } = scheduler;
  const followed = new Set(
    chartStatesOf(store.catalog.bindings)
      .filter(
        ({ state }) => state.after.length + state.background.length + state.shared.background.length > 0,
      )
      // A row that has changed its class may still have the timers of another in its table.
      .map(({ binding }) => binding.key),
  );
  store.extensions.push({
    follows: ({ key }) => followed.has(key),
    followsMove: (move) => hasTimers(move.to) || mayHaveTimers(move.chart, move.from) || hasBackground(move),
    needsEntity: ({ to }) =>
      to.lineage.some(({ after }) =>
        after.some(({ wait, calendar }) => typeof wait === 'function' || typeof calendar === 'function'),
      ),
    compute: (change, set) => void (followed.has(change.binding.key) && compute(scheduler, change, set)),
  });
  scheduler.register(timerKind(scheduler));
  scheduler.register(backgroundKind(store));
}
