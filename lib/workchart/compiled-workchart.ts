import type { TimeRule } from '../flowchart/definition-reader';
import type { AnyClass, State } from '../flowchart/names';
import type { BusinessCalendar } from '../time/calendar';

export interface SlaRule {
  readonly goalTime: TimeRule | undefined;
  readonly deadline: TimeRule | undefined;
  readonly calendar: BusinessCalendar | undefined;
}

export interface Workowner extends SlaRule {
  readonly name: string;
  /** Not called while classes are being defined, as the model may import this class in turn. */
  readonly model: () => AnyClass;
}

export interface Delegate extends SlaRule {
  readonly name: string;
  /** The models that may own it. */
  readonly owners: readonly Workowner[];
  /** The chart whose states `during` names. */
  readonly chart: string;
  readonly during: ReadonlySet<State> | undefined;
}

/** A workchart, checked and compiled when its class is defined. */
export interface CompiledWorkchart {
  readonly className: string;
  readonly owners: readonly Workowner[];
  readonly delegates: ReadonlyMap<string, Delegate>;
  readonly assignedToColumn: string | false;
  readonly assignedByColumn: string | false;
  readonly eager: boolean;
  readonly key: string | undefined;
  /** Whether a move into a state that is not final can change work. */
  readonly followsState: boolean;
}
