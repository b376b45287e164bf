import type { CalendarRule } from './calendar-rule';
import type { CompiledHook, TimeRule } from './definition-reader';
import type { State } from './names';
import type { Schema } from './schema';
import type { Flowprocessor } from './tree';
import type { Validation } from './validation/options';

export interface Timer {
  readonly wait: TimeRule;
  readonly action: string;
  readonly calendar: CalendarRule | undefined;
  readonly input: unknown;
  readonly live: boolean;
}

export interface StateHooks {
  readonly preprocess: readonly CompiledHook[];
  readonly postprocess: readonly CompiledHook[];
  readonly afterCommit: readonly CompiledHook[];
  readonly background: readonly CompiledHook[];
}

/** The borders that a move between two states crosses, and their hooks in the order in which they run. */
export interface Crossing extends StateHooks {
  /** Innermost first. */
  readonly left: readonly Flowstate[];
  /** Outermost first. */
  readonly entered: readonly Flowstate[];
}

/** A plain state, or a parent. */
export interface Flowstate extends StateHooks {
  readonly name: State;
  /** Its place among the plain states of its chart; -1 for a parent. */
  readonly index: number;
  readonly label: string | undefined;
  readonly meta: unknown;
  readonly final: boolean;
  readonly hold: boolean;
  /** The hooks of `'*'`. */
  readonly shared: StateHooks;
  readonly after: readonly Timer[];
  /** The `launch` setting as it was declared, since this layer cannot import operations. */
  readonly launch: readonly unknown[];
  /** Itself and then its parents, innermost first. */
  readonly lineage: readonly Flowstate[];
  /** The plain states that it stands for: itself, or all of those inside it. */
  readonly states: readonly Flowstate[];
  /** The results of `crossingOf` from this state, cached by the target's index. */
  readonly crossings: (Crossing | undefined)[];
}

/** One declared transition of an action. */
export interface Rule {
  readonly from: readonly Flowstate[];
  /** One plain state, or those that `branch` chooses among. */
  readonly to: readonly Flowstate[];
  /** The same two as they were declared, so with parents. `from` is undefined for `'*'`. */
  readonly declared: { readonly from: readonly Flowstate[] | undefined; readonly to: readonly Flowstate[] };
  readonly conditions: readonly CompiledHook[];
  /** For `resume`, this is the library's own. */
  readonly branch: CompiledHook | undefined;
  readonly run: readonly CompiledHook[];
  readonly afterCommit: readonly CompiledHook[];
  readonly auto: boolean;
  readonly resume: boolean;
  readonly label: string | undefined;
  readonly meta: unknown;
}

export interface Action {
  readonly name: string;
  readonly chart: Chart;
  readonly input: Schema | undefined;
  readonly rules: readonly Rule[];
  readonly rulesFrom: ReadonlyMap<Flowstate, readonly Rule[]>;
  /** Deciding it goes by the entity's tasks or its past stays, so those must be loaded first. */
  readonly readsWork: boolean;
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
  readonly parents: readonly Flowstate[];
  /** Undefined where a new row may be in any state. */
  readonly startsIn: readonly Flowstate[] | undefined;
  /** By what a column may hold: the state, its text, and the empty values that mean `init`. */
  readonly stateByValue: ReadonlyMap<unknown, Flowstate>;
  readonly actions: readonly Action[];
  /** The actions that have automatic transitions, with only those, in the order in which they are tried. */
  readonly automatic: readonly Action[];
  /** It has a hold, `resume`, `workDone` or a live timer, which go by what is remembered of an entity's stays. */
  readonly keepsStays: boolean;
  readonly afterCommit: readonly CompiledHook[];
  readonly lock: boolean;
  readonly strict: boolean;
  readonly optimistic: boolean;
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

/** A plain state or a parent, by its name. */
export function placeNamed(chart: Chart, name: unknown): Flowstate | undefined {
  return (
    chart.states.find((state) => state.name === name) ?? chart.parents.find((parent) => parent.name === name)
  );
}

export const hasTimers = ({ lineage }: Flowstate): boolean => lineage.some(({ after }) => after.length > 0);

/** A state that the chart no longer has may have had timers, and a hold keeps those of another. */
export function mayHaveTimers(chart: Chart, value: unknown): boolean {
  const state = chart.stateByValue.get(value);
  return !state || state.hold || hasTimers(state);
}

export const hasLiveTimer = ({ lineage }: Flowstate): boolean =>
  lineage.some(({ after }) => after.some(({ live }) => live));

export function actionsFrom(chart: Chart, state: Flowstate | undefined): string[] {
  return chart.actions.filter(({ rulesFrom }) => state && rulesFrom.has(state)).map(({ name }) => name);
}
