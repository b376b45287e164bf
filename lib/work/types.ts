import type { EntityManager, FindOptionsWhere } from 'typeorm';
import type { AnyClass } from '../flowchart/names';
import type { OneOrMany } from '../flowchart/options';
import type { TenantKey } from '../storage/tenancy';
import type { Duration } from '../time/duration';
import type { WorkItem } from '../workchart/item';
import type { SlaStatus } from '../workchart/sla';
import type { WorkStatus } from '../workchart/task';

/** What every call of `flow.work` takes. Without `manager`, it joins the transaction that it runs in. */
export interface WorkCall {
  readonly manager?: EntityManager;
}

/** A call that adds to an item's trace. */
export interface HandoverCall extends WorkCall {
  readonly note?: string;
}

/** The options of `flow.work.complete`: the action to fire, with its input and a note. */
export interface CompleteCall extends HandoverCall {
  /** One of the item's `actions`. */
  readonly action?: string;
  /** For the action, or for the run that waits on the item. */
  readonly input?: unknown;
}

/** Narrows lists, counts and reports alike. */
export interface WorkScope<Subject = object> extends WorkCall {
  /** A class, or one entity. */
  readonly entity?: AnyClass<Subject> | (Subject & object);
  readonly delegate?: OneOrMany<string>;
  /** Keeps the items whose entity matches, as for `find`. It needs `entity`. */
  readonly where?: FindOptionsWhere<NoInfer<Subject>> | FindOptionsWhere<NoInfer<Subject>>[];
  readonly group?: OneOrMany<string>;
  readonly owner?: object;
  /** Default: the tenant of the person that the call names, and else all tenants. */
  readonly tenant?: TenantKey;
}

/** `priority` is the highest priority and then the nearest deadline. Under `deadline`, items with none come last. */
export type WorkOrder = 'priority' | 'deadline' | 'oldest' | 'newest';

/** What `flow.work.update` sets. Null clears a group or a time. */
export interface WorkChanges {
  readonly priority?: number;
  readonly group?: string | null;
  readonly goalAt?: Date | null;
  readonly deadlineAt?: Date | null;
}

/** Which items `flow.work.list` gives, and in what order. An item must meet every condition that is set. */
export interface WorkFilter<Subject = object> extends WorkScope<Subject> {
  /** A person's inbox: their own items, and those that they may claim. */
  readonly for?: object;
  /** What this person has lent out. */
  readonly lender?: object;
  readonly sla?: OneOrMany<SlaStatus>;
  /** Default: open items. Finished ones come newest first. */
  readonly status?: WorkStatus;
  /** With a finished status: the items that finished from this instant on, and up to that one. */
  readonly from?: Date;
  readonly to?: Date;
  /** Default `priority`. Finished items take only `oldest` and `newest`. */
  readonly order?: WorkOrder;
  /** Default 50, at most 1,000. */
  readonly limit?: number;
  /** The `next` of the page before. */
  readonly after?: string | null;
}

/** One page of `flow.work.list`. Pass its `next` as `after` to get the following page; it is null on the last. */
export interface WorkPage<Subject = object> {
  readonly items: WorkItem<Subject>[];
  /** Null on the last page. */
  readonly next: string | null;
}

/** What counts and reports can be split by. Null stands for the items with no owner, or no group. */
export interface WorkKeys {
  readonly owner: object | null;
  readonly group: string | null;
  readonly delegate: string;
  readonly priority: number;
}

/** One row of `flow.work.counts`: the keys that it is grouped by, and how many open items have them. */
export type WorkCount<By extends keyof WorkKeys> = Pick<WorkKeys, By> & {
  readonly open: number;
  /** Past the deadline. */
  readonly late: number;
  /** Past the goal, and not yet late. */
  readonly pastGoal: number;
};

/** How a set of finished items did against their goals and deadlines, and how long they took. */
export interface WorkFigures {
  readonly completed: number;
  readonly cancelled: number;
  /** Completed by the deadline; by the goal, where there is only a goal. */
  readonly met: number;
  readonly missed: number;
  readonly goalsMissed: number;
  /** Milliseconds from opening to completion, less pauses. Null when nothing was completed. */
  readonly median: number | null;
  readonly p90: number | null;
}

/** Which finished items `flow.work.report` covers, and how it divides them into periods and groups. */
export interface WorkReportOptions<
  By extends keyof WorkKeys = never,
  Subject = object,
> extends WorkScope<Subject> {
  /** Items that finished from this instant on. */
  readonly from?: Date;
  /** Up to and including this instant. Default: now. */
  readonly to?: Date;
  /** Fills `periods`, of which there may be 1,000. It needs `from`. */
  readonly every?: Duration;
  /** Fills `breakdown`. */
  readonly by?: By;
}

/** What `flow.work.report` gives: the figures in all, for each period, and for each value of `by`. */
export interface WorkReport<By extends keyof WorkKeys = never> extends WorkFigures {
  readonly periods: (WorkFigures & { readonly from: Date; readonly to: Date })[];
  readonly breakdown: (WorkFigures & Pick<WorkKeys, By>)[];
}

/** With no `where`, `entity` may be of one class or another. */
type Unfiltered<Options> = Options & { readonly where?: undefined };

/** The work of all classes and runs. A person is a saved instance of a model in `owners`. */
export interface Work {
  /**
   * Open work, by highest priority and then nearest deadline.
   *
   * @example
   * const { items, next } = await flow.work.list({ for: ann, limit: 20 });
   */
  list<Subject = object>(filter?: WorkFilter<Subject>): Promise<WorkPage<Subject>>;

  /** How many items `list` has for the same filter, on all its pages. */
  count<Subject = object>(filter?: WorkFilter<Subject>): Promise<number>;

  /** One item, open or finished. Null if there is none or, with `for`, if it is not in that person's inbox. */
  get(
    id: string,
    options?: WorkCall & { readonly for?: object; readonly tenant?: TenantKey },
  ): Promise<WorkItem | null>;

  /** Who could be given the item: its group's members, else all owners, less those that four eyes bar. */
  candidates(id: string, options?: WorkCall & { readonly limit?: number }): Promise<object[]>;

  /** Takes an offered item. Of several people at once, all but one reject `WorkTaken`. */
  claim(id: string, user: object, call?: HandoverCall): Promise<WorkItem>;

  /**
   * Takes the first item that the person may claim, or resolves null.
   *
   * @example
   * const item = await flow.work.claimNext(ann, { entity: Ticket });
   */
  claimNext<Subject = object>(
    user: object,
    filter?: Pick<
      WorkFilter<Subject>,
      'entity' | 'where' | 'delegate' | 'group' | 'sla' | 'tenant' | 'manager'
    >,
  ): Promise<WorkItem<Subject> | null>;

  /** Gives one's own item back to its queue, or to its lender. */
  release(id: string, user: object, call?: HandoverCall): Promise<WorkItem>;

  /**
   * Gives all of a person's items back, also those that they have lent out. Each is allocated afresh, to someone else,
   * where its task says so.
   */
  releaseAll(person: object, by: object | null, call?: HandoverCall): Promise<{ readonly released: number }>;

  /**
   * Changes an open item and moves its escalations along. The item's trace records who did.
   *
   * @example
   * await flow.work.update(item.id, { priority: 10, deadlineAt }, lead, { note: 'The customer called' });
   */
  update(id: string, changes: WorkChanges, by: object | null, call?: HandoverCall): Promise<WorkItem>;

  /**
   * Gives the item to someone else. Whether `by` may do so is for the application to decide. With `from`, it rejects
   * `WorkTaken` unless that person has the item, or, for null, nobody does.
   */
  reassign(
    id: string,
    to: object,
    by: object | null,
    call?: HandoverCall & { readonly from?: object | null },
  ): Promise<WorkItem>;

  /** Reassigns a person's open items, one at a time. Those that `to` may not have stay, and are `refused`. */
  reassignAll(
    from: object,
    to: object,
    by: object | null,
    call?: HandoverCall,
  ): Promise<{ readonly reassigned: number; readonly refused: number }>;

  /** Like `reassign`, but completing it hands it back. */
  lend(id: string, to: object, by: object | null, call?: HandoverCall): Promise<WorkItem>;

  /**
   * Completes the item and fires the action in one transaction. An offered item is claimed on the way.
   * Resolves false, with nothing changed, if the action's conditions refuse.
   *
   * @example
   * await flow.work.complete(item.id, ann, { action: 'approve', note: 'Within budget' });
   */
  complete(id: string, user: object, call?: CompleteCall): Promise<boolean>;

  /**
   * Open work, the largest count first.
   *
   * @example
   * await flow.work.counts({ by: 'group' }); // [{ group: 'support', open: 12, late: 1, pastGoal: 3 }]
   */
  counts<By extends keyof WorkKeys, Subject = object>(
    options: (WorkScope<Subject> | Unfiltered<WorkScope>) & { readonly by: By },
  ): Promise<WorkCount<By>[]>;

  /**
   * The rows that wait for nobody: a task belongs to their state, and they have neither an open item nor a timer.
   *
   * @example
   * const { entities, next } = await flow.work.stranded(Ticket);
   */
  stranded<Subject extends object>(
    type: AnyClass<Subject>,
    options?: Pick<WorkFilter<Subject>, 'where' | 'tenant' | 'limit' | 'after' | 'manager'>,
  ): Promise<{ readonly entities: Subject[]; readonly next: string | null }>;

  /**
   * How finished work did against its SLAs.
   *
   * @example
   * const { met, missed, periods } = await flow.work.report({ from, to, every: '1 day' });
   */
  report<By extends keyof WorkKeys = never, Subject = object>(
    options?: WorkReportOptions<By, Subject> | Unfiltered<WorkReportOptions<By>>,
  ): Promise<WorkReport<By>>;
}
