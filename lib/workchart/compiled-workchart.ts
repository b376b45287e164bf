import type { CompiledHook, TimeRule } from '../flowchart/definition-reader';
import type { AnyClass, State } from '../flowchart/names';
import type { BusinessCalendar } from '../time/calendar';
import type { Duration } from '../time/duration';

/** A function of the user's, whose answer has yet to be checked. */
export type Question = (...args: unknown[]) => unknown;

export interface SlaRule {
  readonly goalTime: TimeRule | undefined;
  readonly deadline: TimeRule | undefined;
  readonly calendar: BusinessCalendar | undefined;
}

export interface Workowner extends SlaRule {
  readonly name: string;
  /** Not called while classes are being defined, as the model may import this class in turn. */
  readonly model: () => AnyClass;
  readonly groups: Question | undefined;
  readonly members: Question | undefined;
  readonly substitute: Question | undefined;
}

export interface Escalation {
  readonly run: readonly CompiledHook[];
  readonly assignTo: Question | undefined;
  readonly offerTo: string | Question | undefined;
  readonly priority: number;
  readonly action: string | undefined;
  readonly input: unknown;
  readonly every: Duration | undefined;
}

export const STRATEGIES = ['roundRobin', 'leastLoaded', 'random'] as const;

export interface Delegate extends SlaRule {
  readonly name: string;
  /** The models that may own it. */
  readonly owners: readonly Workowner[];
  /** The chart whose states the next three name. */
  readonly chart: string;
  readonly during: ReadonlySet<State> | undefined;
  readonly pauseIn: ReadonlySet<State> | undefined;
  readonly cancelIn: ReadonlySet<State> | undefined;
  /** Whether it has any of those three. */
  readonly followsState: boolean;
  readonly group: string | Question | undefined;
  readonly priority: number | Question;
  readonly allocate: (typeof STRATEGIES)[number] | Question | undefined;
  readonly sameAs: readonly string[];
  readonly notSameAs: readonly string[];
  readonly actions: readonly string[];
  readonly escalations: {
    readonly goal?: Escalation | undefined;
    readonly deadline?: Escalation | undefined;
  };
}

/** As much of a workchart as keeping its tasks takes. */
export interface WorkRules {
  readonly className: string;
  readonly owners: readonly Workowner[];
  readonly delegates: ReadonlyMap<string, Delegate>;
  /** Whether any delegate has `notSameAs`. */
  readonly hasFourEyes: boolean;
}

/** A workchart, checked and compiled when its class is defined. */
export interface CompiledWorkchart extends WorkRules {
  /** Some delegate goes by who completed another. */
  readonly looksBack: boolean;
  readonly assignedToColumn: string | false;
  readonly assignedByColumn: string | false;
  readonly eager: boolean;
  readonly key: string | undefined;
  /** Whether a move into a state that is not final can change work. */
  readonly followsState: boolean;
}

/** A task with no settings: a run's, or one whose delegate the class no longer lists. */
export function plainDelegate(name: string, owners: readonly Workowner[]): Delegate {
  return {
    name,
    owners,
    chart: '',
    goalTime: undefined,
    deadline: undefined,
    calendar: undefined,
    during: undefined,
    pauseIn: undefined,
    cancelIn: undefined,
    followsState: false,
    group: undefined,
    priority: 0,
    allocate: undefined,
    sameAs: [],
    notSameAs: [],
    actions: [],
    escalations: {},
  };
}

export function delegateOf({ delegates, owners }: WorkRules, name: string): Delegate {
  return delegates.get(name) ?? plainDelegate(name, owners);
}
