import type { Chart, Flowstate } from '../flowchart/chart';
import type { State } from '../flowchart/names';

/** How a delegate's task stands in the entity's present stay. */
export type Outcome = 'pending' | 'completed' | 'cancelled' | 'leftOut';

/** States are held as text, as in the history. */
export interface ChartState {
  readonly chart: string;
  readonly state: string;
}

/** A timer that is live, or that a hold has stopped or may stop. `state` may be a parent. */
export interface TimerStay extends ChartState {
  readonly action: string;
  /** How many earlier timers of its state fire the same action. */
  readonly repeat: number;
  /** Whether its `wait` gave a date. The copy that is put on hold may not have loaded what `wait` reads. */
  readonly isDate?: boolean | undefined;
  /** Of a live timer: when its stay began, the milliseconds in holds since, and its due time before those. `hasFired` outlasts a time with no due time. */
  readonly live?:
    | {
        readonly since: number;
        readonly heldFor: number;
        readonly due: number | null;
        readonly hasFired?: boolean;
      }
    | undefined;
  /** While it is held: since when, and when it was due. That is null for one that had fired or was not set. */
  readonly held?:
    { readonly since: number; readonly runAt: number | null; readonly isDate: boolean } | undefined;
}

/** What is remembered of an entity beyond its columns and its items. It is stored as JSON, and never changed in place. */
export interface Stays {
  /** The state that each chart's hold suspends. */
  readonly holds: readonly ChartState[];
  /** The states that it has left, each once, the latest last. */
  readonly visits: readonly ChartState[];
  readonly outcomes: readonly { readonly delegate: string; readonly outcome: Outcome }[];
  readonly timers: readonly TimerStay[];
}

export const NO_STAYS: Stays = { holds: [], visits: [], outcomes: [], timers: [] };

export function heldState({ holds }: Stays, chart: string): string | undefined {
  return holds.find((hold) => hold.chart === chart)?.state;
}

/** The state that is suspended while the entity is in `state`, if the chart still has it. */
export function heldBy(stays: Stays, chart: Chart, state: Flowstate | undefined): Flowstate | undefined {
  const held = state?.hold ? heldState(stays, chart.name) : undefined;
  return held === undefined ? undefined : chart.stateByValue.get(held);
}

export function withHold(stays: Stays, chart: string, state: string | undefined): Stays {
  if (heldState(stays, chart) === state) return stays;
  const others = stays.holds.filter((hold) => hold.chart !== chart);
  return { ...stays, holds: state === undefined ? others : [...others, { chart, state }] };
}

export function withVisit(stays: Stays, chart: string, left: State): Stays {
  const state = String(left);
  const others = stays.visits.filter((visit) => visit.chart !== chart || visit.state !== state);
  return { ...stays, visits: [...others, { chart, state }] };
}

export function outcomeOf({ outcomes }: Stays, delegate: string): Outcome | undefined {
  return outcomes.find((entry) => entry.delegate === delegate)?.outcome;
}

export function withOutcome(stays: Stays, delegate: string, outcome: Outcome): Stays {
  if (outcomeOf(stays, delegate) === outcome) return stays;
  const others = stays.outcomes.filter((entry) => entry.delegate !== delegate);
  return { ...stays, outcomes: [...others, { delegate, outcome }] };
}
