import type { EntityManager } from 'typeorm';
import type {
  ActionOf,
  Charted,
  ChartNameOf,
  ChartStateOf,
  DelegateOf,
  OwnerNameOf,
  OwnerOf,
} from '../flowchart/names';
import type { Hook, OneOrMany } from '../flowchart/options';
import type { FlowServices } from '../flowchart/transition';
import type { BusinessCalendar } from '../time/calendar';
import type { Duration } from '../time/duration';
import type { WorkItem } from './item';

/** What a setting may answer, at once or later. Null and undefined stand for none. */
export type Answer<T> = T | null | undefined | PromiseLike<T | null | undefined>;

/** A span from the moment a task opens, or a function that gives a span or an instant. */
export type SlaTime<T> = Duration | ((entity: T) => Duration | Date | null | undefined);

export interface SlaOptions<T> {
  readonly goalTime?: SlaTime<T>;
  readonly deadline?: SlaTime<T>;
  /** Count only this calendar's working time. */
  readonly calendar?: BusinessCalendar;
}

/** Settings of a model in `owners`. Its times are the default SLA of its tasks. */
export interface WorkownerOptions<
  T extends Charted,
  O extends OwnerNameOf<T> = OwnerNameOf<T>,
> extends SlaOptions<T> {
  /** Which queues a person sees, and may claim from. */
  readonly groups?: (owner: OwnerOf<T, O>, manager: EntityManager) => Answer<OneOrMany<string>>;
  /** Who can be given a queue's work. Default: every row of the model whose `groups` has it. */
  readonly members?: (group: string, manager: EntityManager) => Answer<readonly OwnerOf<T, O>[]>;
  /** Who stands in for an absent person; null while they are present. */
  readonly substitute?: (owner: OwnerOf<T, O>, manager: EntityManager) => Answer<OwnerOf<T>>;
}

/**
 * What an escalation sees: the item, as it was when its time ran out.
 *
 * @example
 * async remindOwner({ owner, manager }: MissedWork<Ticket>): Promise<void> {
 *   if (owner) await manager.insert(Reminder, { agentId: owner.id, ticketId: this.id });
 * }
 */
export interface MissedWork<T extends Charted> extends WorkItem<T, OwnerOf<T>> {
  readonly missed: 'goal' | 'deadline';
  /** What is written through it commits with the escalation. */
  readonly manager: EntityManager;
  readonly services: FlowServices;
}

/** What happens when a goal or a deadline is missed, in the order of these settings. */
export interface EscalationOptions<T extends Charted> {
  readonly run?: OneOrMany<Hook<T, MissedWork<T>>>;
  /** Finds the next owner. One that goes by `work.owner` finds nobody for an item that has none. */
  readonly assignTo?: (entity: T, work: MissedWork<T> & { readonly owner: OwnerOf<T> }) => Answer<OwnerOf<T>>;
  /** Moves it to this group's queue, unless `assignTo` found someone. */
  readonly offerTo?: string | ((entity: T, work: MissedWork<T>) => Answer<string>);
  /** Added to its priority. */
  readonly priority?: number;
  /** Fired on the entity, if its state and conditions allow. */
  readonly action?: ActionOf<T>;
  /** The input of `action`. */
  readonly input?: unknown;
  /** Does it all again after this long, for as long as the item is open. */
  readonly every?: Duration;
}

export interface DelegateOptions<T extends Charted> extends SlaOptions<T> {
  /** The only model that may own this task. */
  readonly owner?: OwnerNameOf<T>;
  /** The chart whose states the other settings name. Default: the unnamed one. */
  readonly chart?: ChartNameOf<T>;
  /** The task opens on entering these states, and completes on leaving them. */
  readonly during?: OneOrMany<ChartStateOf<T, ChartNameOf<T>>>;
  /** The SLA clock stops in these states. */
  readonly pauseIn?: OneOrMany<ChartStateOf<T, ChartNameOf<T>>>;
  /** Entering these states cancels the task, where it would have completed. */
  readonly cancelIn?: OneOrMany<ChartStateOf<T, ChartNameOf<T>>>;
  /** The queue that it is offered to. Without one, any owner may take it. */
  readonly group?: string | ((entity: T) => string | null | undefined);
  /** Assigns it as it opens. With no candidate it stays offered. */
  readonly allocate?:
    'roundRobin' | 'leastLoaded' | 'random' | ((entity: T, candidates: OwnerOf<T>[]) => Answer<OwnerOf<T>>);
  /** As it opens, it goes to whoever has or did this task on the same entity. */
  readonly sameAs?: OneOrMany<DelegateOf<T>>;
  /** Four eyes: whoever has or did this task on the same entity can never have it. */
  readonly notSameAs?: OneOrMany<DelegateOf<T>>;
  /** What its owner may complete it with. Default: all actions on a class with one delegate, else none. */
  readonly actions?: OneOrMany<ActionOf<T>>;
  /** Higher comes first. It is read as the task opens, and rounded to a whole number. Default: 0. */
  readonly priority?: number | ((entity: T) => number | null | undefined);
  readonly onGoalMissed?: OneOrMany<Hook<T, MissedWork<T>>> | EscalationOptions<T>;
  readonly onDeadlineMissed?: OneOrMany<Hook<T, MissedWork<T>>> | EscalationOptions<T>;
}

/** The argument of `@Workchart`. */
export interface WorkchartOptions<T extends Charted> {
  readonly workowners?: { readonly [O in OwnerNameOf<T>]?: WorkownerOptions<T, O> };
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
