import type { BusinessCalendar } from '../time/calendar';
import type { CompiledHook, TimeRule } from './definition-reader';
import type { State } from './names';
import type { Schema } from './schema';
import type { Flowprocessor } from './tree';
import type { Validation } from './validation/options';

export interface Timer {
  readonly wait: TimeRule;
  readonly action: string;
  readonly calendar: BusinessCalendar | undefined;
  readonly input: unknown;
}

/** A state, with the hooks of `'*'` ahead of its own. */
export interface Flowstate {
  readonly name: State;
  readonly label: string | undefined;
  readonly final: boolean;
  readonly preprocess: readonly CompiledHook[];
  readonly postprocess: readonly CompiledHook[];
  readonly afterCommit: readonly CompiledHook[];
  readonly background: readonly CompiledHook[];
  readonly after: readonly Timer[];
  /** As declared: operations are a layer above this one. */
  readonly launch: readonly unknown[];
}

/** One declared transition of an action. */
export interface Rule {
  readonly from: readonly Flowstate[];
  /** One state, or those that `branch` chooses among. */
  readonly to: readonly Flowstate[];
  readonly conditions: readonly CompiledHook[];
  readonly branch: CompiledHook | undefined;
  readonly afterCommit: readonly CompiledHook[];
  readonly label: string | undefined;
}

export interface Action {
  readonly name: string;
  readonly chart: Chart;
  readonly input: Schema | undefined;
  readonly rules: readonly Rule[];
  readonly rulesFrom: ReadonlyMap<Flowstate, readonly Rule[]>;
}

/** A flowchart, checked and compiled into tables when its class is defined. */
export interface Chart {
  /** `''` for the unnamed chart. */
  readonly name: string;
  /** Its place among the charts of its class. */
  readonly index: number;
  readonly className: string;
  readonly stateColumn: string;
  readonly init: Flowstate;
  readonly states: readonly Flowstate[];
  /** By what a column may hold: the state, its text, and the empty values that mean `init`. */
  readonly stateByValue: ReadonlyMap<unknown, Flowstate>;
  readonly actions: readonly Action[];
  readonly afterCommit: readonly CompiledHook[];
  readonly lock: boolean;
  readonly strict: boolean;
  readonly history: boolean;
  readonly validation: Validation | undefined;
  readonly key: string | undefined;
  readonly tree: Flowprocessor;
}

export function stateNames(chart: Chart): State[] {
  return chart.states.map(({ name }) => name);
}

/** The state that a column value stands for. A value that the chart does not know comes back as it is. */
export function stateOfValue(chart: Chart, value: unknown): State {
  return chart.stateByValue.get(value)?.name ?? (value as State);
}

/** Whether a move between the states runs a hook inside its transaction. */
export function hasHooks(from: Flowstate, to: Flowstate): boolean {
  return from.postprocess.length > 0 || to.preprocess.length > 0;
}

export function actionsFrom(chart: Chart, state: Flowstate | undefined): string[] {
  return chart.actions.filter(({ rulesFrom }) => state && rulesFrom.has(state)).map(({ name }) => name);
}
