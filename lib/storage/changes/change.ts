import type { PlainMove } from '../../mixin/plain-move';
import type { Task } from '../../workchart/task';
import type { Handover, TaskEditor } from '../../workchart/task-editor';
import type { TaskList } from '../../workchart/task-list';
import type { Binding } from '../binding';
import type { RowId } from '../rows/row-key';
import type { LockedRow } from '../rows/row-sql';
import type { JobRow } from '../tables/job-tables';
import type { Tenancy } from '../tenancy';
import type { RowUpdate } from './change-set';

/** A move as it is stored. Its `action` is null for the insert, and for a state that was set by hand or forced. */
export type StoredMove = PlainMove;

export type Step = StoredMove | Handover;

export const isMove = (step: Step): step is StoredMove => 'chart' in step;

/** A task that a write stores. `before` is undefined for a new one. */
export interface WrittenTask {
  readonly before: Task | undefined;
  readonly after: Task & { readonly id: string };
}

/** The unfinished tasks and jobs of a locked entity. */
export interface OpenItems {
  tasks: Pick<WrittenTask['after'], 'id' | 'revision'>[];
  /** The highest position among all its tasks, including finished ones. */
  lastPosition: number;
  /** The id of the task at `lastPosition`, if it was read. */
  lastId: string | null;
  /** `row` is read only while someone listens for jobs. */
  jobs: (Pick<JobRow, 'id' | 'tag'> & { readonly row?: JobRow })[];
}

export interface ChangeFields {
  /** After `recover`, `steps` enter each chart's stored state, which is not history. */
  readonly kind: 'insert' | 'update' | 'remove' | 'softRemove' | 'recover';
  readonly steps: readonly Step[];
  /** The row is removed or soft-removed, so nothing new may be opened for it. */
  readonly deleted: boolean;
  /** The guarded columns as they were. */
  readonly row: LockedRow | undefined;
  /** The guarded columns after the save, if they were read again. */
  readonly latest?: LockedRow | undefined;
  /** The columns that the library must write itself, since TypeORM has not. */
  readonly update?: RowUpdate | undefined;
  /** The entity's unfinished tasks and jobs, if they were read together with the lock. */
  readonly open?: OpenItems | undefined;
}

/** What happens to one entity. The read phase fills in what is stored, and computing turns it into a change set. */
export class Change {
  readonly id: string;
  readonly kind: ChangeFields['kind'];
  readonly steps: readonly Step[];
  readonly moves: readonly StoredMove[];
  readonly deleted: boolean;
  readonly row: LockedRow | undefined;
  readonly update: RowUpdate | undefined;

  /** What the tenant's column holds afterwards, and whether that is new. */
  readonly tenantValue: unknown;
  readonly changesTenant: boolean;

  /**
   * `edit` is a save or a completed task, after which live settings and automatic moves are asked. `live` is the asking of
   * those settings, `inbox` any other call on an item, and `repair` the work of `reconcile`, which runs no hook.
   */
  cause: 'edit' | 'live' | 'inbox' | 'repair' = 'edit';
  open: OpenItems | undefined;
  /** The read phase is behind it, as for a caller that had to look before deciding what to change. */
  isRead = false;
  /** The entity's stays as JSON. Undefined if none are stored. */
  storedStays: string | undefined = undefined;
  /** Where its work is read: the stored tasks, and what the steps or an inbox call make of them. */
  work: { readonly stored: TaskList; readonly editor: TaskEditor } | undefined = undefined;
  /** What belonged to a row that is gone: this one, or, for an insert, an earlier one with its key. */
  retired: { readonly tasks?: TaskList; readonly work: string[]; readonly history: unknown[] } | undefined =
    undefined;

  constructor(
    readonly binding: Binding,
    readonly entity: object,
    readonly rowId: RowId,
    /** The time of everything that it stores. */
    readonly at: Date,
    { kind, steps, deleted, row, latest, update, open }: ChangeFields,
  ) {
    this.id = steps.length > 0 ? binding.shape.key.checked(rowId.id) : rowId.id;
    this.kind = kind;
    this.steps = steps;
    this.moves = steps.filter(isMove);
    this.deleted = deleted;
    this.row = row;
    this.update = update;
    this.open = open;
    const { tenant } = binding;
    const stored = tenant && row?.[tenant.slot];
    const isSet = stored === undefined || update?.settings.some(([field]) => field === tenant);
    this.tenantValue = tenant && (isSet ? (tenant.read(entity) ?? null) : (latest ?? row)?.[tenant.slot]);
    this.changesTenant = stored !== undefined && `${stored as string}` !== `${this.tenantValue as string}`;
  }
}

/** The tenant of a change's entity. Undefined for a shared class. */
export function tenantOf(
  { tenancy }: { tenancy: Tenancy },
  { binding, tenantValue }: Change,
): string | null | undefined {
  return binding.tenant && tenancy.textOf(tenantValue);
}
