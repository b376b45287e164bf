import type { EntityManager } from 'typeorm';
import type {
  ActionOf,
  Charted,
  ChartNameOf,
  DelegateOf,
  OwnerNameOf,
  OwnerOf,
  StateOrParentOf,
} from '../flowchart/names';
import type { CalendarOption, Hook, OneOrMany } from '../flowchart/options';
import type { FlowServices } from '../flowchart/transition';
import type { Duration } from '../time/duration';
import type { WorkItem } from './item';
import type { WorkStatus } from './task';

/** What a setting may answer, at once or later. Null and undefined stand for none. */
export type Answer<T> = T | null | undefined | PromiseLike<T | null | undefined>;

/** A span from the moment a task opens, or a function that gives a span or an instant. */
export type SlaTime<T> = Duration | ((entity: T) => Duration | Date | null | undefined);

/** When a task should be done (`goalTime`) and must be done (`deadline`), and the calendar that counts the time. */
export interface SlaOptions<T> {
  readonly goalTime?: SlaTime<T>;
  readonly deadline?: SlaTime<T>;
  /** Count only this calendar's working time. */
  readonly calendar?: CalendarOption<T>;
}

/** Settings of a model in `owners`. Its times are the default SLA of its tasks. */
export interface WorkownerOptions<
  T extends Charted,
  O extends OwnerNameOf<T> = OwnerNameOf<T>,
> extends SlaOptions<T> {
  /** Which queues a person sees, and may claim from. */
  readonly groups?: (owner: OwnerOf<T, O>, manager: EntityManager) => Answer<OneOrMany<string>>;
  /** Who can be given a queue's work. Default: every row of the model whose `groups` has it. */
  readonly members?: (
    group: string,
    manager: EntityManager,
    tenant?: string | number | bigint,
  ) => Answer<readonly OwnerOf<T, O>[]>;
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

/** What a task's `background` hook sees: the item as it was when it opened, changed hands or ended. */
export interface BackgroundWork<T extends Charted> {
  readonly id: string;
  readonly delegate: DelegateOf<T>;
  readonly status: WorkStatus;
  readonly owner: OwnerOf<T> | null;
  readonly group: string | null;
  /** The same in every attempt, so it serves as an idempotency key. */
  readonly jobId: string;
  /** The number of this attempt, counted from 1. */
  readonly attempt: number;
  /** Aborts when the job is cancelled, or another worker has taken it over. */
  readonly signal: AbortSignal;
  /** What is written through it commits with the job. */
  readonly manager: EntityManager;
  readonly services: FlowServices;
}

/** How many approvers must say yes. */
export type Quorum = number | 'majority' | 'all';

/** A vote among several people, each of whom gets an item. */
export interface ApprovalOptions<T extends Charted> {
  readonly quorum: Quorum | ((entity: T) => Quorum);
  /** Fired by the vote that reaches the quorum. */
  readonly approve: ActionOf<T>;
  /** Fired by the vote that puts the quorum out of reach. */
  readonly reject: ActionOf<T>;
  /** Default: the members of the task's group. Those who are barred are left out. */
  readonly approvers?: (entity: T, manager: EntityManager) => Answer<readonly OwnerOf<T>[]>;
  /** The first no fires `reject`. */
  readonly veto?: boolean;
}

/** The settings of one task in `@Workchart`: when it is open, who gets it, and what happens when it is late. */
export interface DelegateOptions<T extends Charted> extends SlaOptions<T> {
  /** The only model that may own this task. */
  readonly owner?: OwnerNameOf<T>;
  /** The chart whose states the other settings name. Default: the unnamed one. */
  readonly chart?: ChartNameOf<T>;
  /** The task opens on entering these states, and completes on leaving them. */
  readonly during?: OneOrMany<StateOrParentOf<T, ChartNameOf<T>>>;
  /** The SLA clock stops in these states. */
  readonly pauseIn?: OneOrMany<StateOrParentOf<T, ChartNameOf<T>>>;
  /** Entering these states cancels the task, where it would have completed. */
  readonly cancelIn?: OneOrMany<StateOrParentOf<T, ChartNameOf<T>>>;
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
  /** Its `actions` are refused while it is open, unless `by` owns it or may claim it. */
  readonly ownerOnly?: boolean;
  /** People, or their ids, who can never have it. Null bars nobody, and undefined throws. */
  readonly exclude?: (entity: T) => OneOrMany<OwnerOf<T> | string | number | bigint | null | undefined>;
  /** It opens only if this holds. */
  readonly when?: (entity: T) => boolean;
  /** Asks `priority`, `group`, `goalTime`, `deadline`, `exclude` and `when` again whenever the entity is saved. */
  readonly live?: boolean;
  readonly approval?: ApprovalOptions<T>;
  /** Runs on a worker, at least once, after the item opens, changes hands or ends. */
  readonly background?: OneOrMany<Hook<T, BackgroundWork<T>>>;
  readonly onGoalMissed?: OneOrMany<Hook<T, MissedWork<T>>> | EscalationOptions<T>;
  readonly onDeadlineMissed?: OneOrMany<Hook<T, MissedWork<T>>> | EscalationOptions<T>;
}

/** The argument of `@Workchart`. */
export interface WorkchartOptions<T extends Charted> {
  readonly workowners?: { readonly [O in OwnerNameOf<T>]?: WorkownerOptions<T, O> };
  readonly delegates?: { readonly [D in DelegateOf<T>]?: DelegateOptions<T> };
  /** A text or JSON column that mirrors the current owners. Default: `assignedTo`, where the class has it. */
  readonly assignedToColumn?: string | false;
  /** The column that mirrors who assigned the current owners. Default: `assignedBy`. */
  readonly assignedByColumn?: string | false;
  /** `false` leaves work unloaded until `loadWork()`. */
  readonly eager?: boolean;
  /** The name of this class in stored rows. Default: the name of its root table. */
  readonly key?: string;
}
