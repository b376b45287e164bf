import type { CalendarRule } from '../flowchart/calendar-rule';
import type { CompiledHook, TimeRule } from '../flowchart/definition-reader';
import type { AnyClass, State } from '../flowchart/names';
import type { Duration } from '../time/duration';

/** A function of the user's, whose answer has yet to be checked. */
export type Question = (...args: unknown[]) => unknown;

export interface SlaRule {
  readonly goalTime: TimeRule | undefined;
  readonly deadline: TimeRule | undefined;
  readonly calendar: CalendarRule | undefined;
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

export interface Approval {
  readonly quorum: number | 'majority' | 'all' | Question;
  readonly approve: string;
  readonly reject: string;
  readonly approvers: Question | undefined;
  readonly veto: boolean;
}

export const STRATEGIES = ['roundRobin', 'leastLoaded', 'random'] as const;

export interface Delegate extends SlaRule {
  readonly name: string;
  /** The models that may own it. */
  readonly owners: readonly Workowner[];
  /** The chart whose states `during`, `pauseIn` and `cancelIn` name. */
  readonly chart: string;
  readonly during: ReadonlySet<State> | undefined;
  readonly pauseIn: ReadonlySet<State> | undefined;
  readonly cancelIn: ReadonlySet<State> | undefined;
  /** Whether it has `during`, `pauseIn` or `cancelIn`. */
  readonly followsState: boolean;
  /** The states that `during` names itself, not through a parent. In such a hold state the task goes on. */
  readonly namedStates: ReadonlySet<State>;
  readonly when: Question | undefined;
  readonly exclude: Question | undefined;
  readonly ownerOnly: boolean;
  readonly live: boolean;
  readonly approval: Approval | undefined;
  readonly background: readonly CompiledHook[];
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

/** The parts of a workchart that are needed to maintain its tasks. */
export interface WorkRules {
  readonly className: string;
  readonly owners: readonly Workowner[];
  readonly delegates: ReadonlyMap<string, Delegate>;
  /** Whether any delegate bars people: by `notSameAs`, `exclude` or an approval. */
  readonly hasFourEyes: boolean;
  /** Whether the class remembers its entities' stays. */
  readonly keepsStays: boolean;
}

/** The rules of a subject that has no workchart. */
export function noWork(className: string, keepsStays = false): WorkRules {
  return { className, owners: [], delegates: new Map(), hasFourEyes: false, keepsStays };
}

/** A workchart, checked and compiled when its class is defined. */
export interface CompiledWorkchart extends WorkRules {
  /** The delegates whose completed tasks some rule goes by. */
  readonly remembered: readonly string[];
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
    namedStates: new Set(),
    when: undefined,
    exclude: undefined,
    ownerOnly: false,
    live: false,
    approval: undefined,
    background: [],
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
