import type { Charted, ChartNameOf, ChartStateOf, DelegateOf, OwnerNameOf } from '../flowchart/names';
import type { OneOrMany } from '../flowchart/options';
import type { BusinessCalendar } from '../time/calendar';
import type { Duration } from '../time/duration';

/** A span from the moment a task opens, or a function that gives a span or an instant. */
export type SlaTime<T> = Duration | ((entity: T) => Duration | Date | null | undefined);

export interface SlaOptions<T> {
  readonly goalTime?: SlaTime<T>;
  readonly deadline?: SlaTime<T>;
  /** Count only this calendar's working time. */
  readonly calendar?: BusinessCalendar;
}

/** Settings of a model in `owners`. Its times are the default SLA of its tasks. */
export type WorkownerOptions<T extends Charted> = SlaOptions<T>;

export interface DelegateOptions<T extends Charted> extends SlaOptions<T> {
  /** The only model that may own this task. */
  readonly owner?: OwnerNameOf<T>;
  /** The chart whose states the other settings name. Default: the unnamed one. */
  readonly chart?: ChartNameOf<T>;
  /** The task opens on entering these states, and completes on leaving them. */
  readonly during?: OneOrMany<ChartStateOf<T, ChartNameOf<T>>>;
}

/** The argument of `@Workchart`. */
export interface WorkchartOptions<T extends Charted> {
  readonly workowners?: { readonly [O in OwnerNameOf<T>]?: WorkownerOptions<T> };
  readonly delegates?: { readonly [D in DelegateOf<T>]?: DelegateOptions<T> };
  /** A text or JSON column that mirrors the current owners. Default: `assignedTo`, where the class has it. */
  readonly assignedToColumn?: string | false;
  /** The same for who assigned them. Default: `assignedBy`. */
  readonly assignedByColumn?: string | false;
  /** `false` leaves work unloaded until `loadWork()`. */
  readonly eager?: boolean;
  /** The name of this class in stored rows. Default: the name of its root table. */
  readonly key?: string;
}
