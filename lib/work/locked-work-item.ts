import type { QueryRunner } from 'typeorm';
import { NotFound, WorkNotOpen, WriteIgnored } from '../errors';
import { describeValue } from '../flowchart/definition-reader';
import { ChangeSet } from '../storage/changes/change-set';
import { computeTasks } from '../storage/changes/compute-tasks';
import { openChange } from '../storage/changes/open-change';
import { storeChanges } from '../storage/changes/store-changes';
import type { RowShape } from '../storage/rows/row-shape';
import { readRows } from '../storage/rows/row-sql';
import { selectByKey } from '../storage/rows/select-by-key';
import type { Store } from '../storage/store';
import { type WorkRow, workSchema } from '../storage/tables/work-tables';
import type { Transaction } from '../storage/transactions/transaction';
import { readTasks } from '../storage/work/read-tasks';
import { write } from '../storage/writing/writer';
import type { WorkRules } from '../workchart/compiled-workchart';
import { itemOf, type WorkItem } from '../workchart/item';
import { TaskEditor } from '../workchart/task-editor';
import type { Task } from '../workchart/task';
import { TaskList } from '../workchart/task-list';
import { isItemId } from './arguments';
import { withCurrentActions } from './item-actions';
import { runHostOf, runIdOf } from './run-host';
import { RUN } from './subject-types';
import type { WorkContext } from './work-context';

/** One item with its subject, locked. Change its `editor`, then `write()` once. */
export class LockedWorkItem {
  constructor(
    readonly transaction: Transaction,
    /** As it was found. Only its id and subject are sure to be current. */
    readonly row: WorkRow,
    readonly editor: TaskEditor,
    /** After an `edit`, the entity's automatic moves are asked. */
    readonly write: (cause?: 'edit') => Promise<unknown>,
  ) {}

  get task(): Task {
    const task = this.editor.tasks.find(this.row.id);
    if (task) return task;
    throw notOpen(this.row.id, 'cancelled');
  }

  get name(): string {
    return `${this.editor.rules.className}.${this.row.delegate}`;
  }

  item(now = this.editor.at): WorkItem {
    const { entity, rules } = this.editor;
    const kind = this.row.subjectType === RUN ? 'run' : 'entity';
    return withCurrentActions(itemOf(this.task, { kind, entity, rules }, now));
  }
}

export const notOpen = (id: string, status: string): WorkNotOpen =>
  new WorkNotOpen(`The work item ${id} is ${status} already. List the open work again.`);

/** Undefined for the item of a shared class. */
export function tenantOfRow({ tenancy }: Store, { subjectType, tenant }: WorkRow): string | null | undefined {
  return tenancy.covers(subjectType) ? tenant : undefined;
}

export async function findRow(
  { store, types }: WorkContext,
  runner: QueryRunner,
  id: unknown,
): Promise<WorkRow> {
  const [row] = isItemId(id) ? await store.table(workSchema).select(runner, 'WHERE {id} = ?', [id]) : [];
  if (row && types.rulesOf(row.subjectType)) return row;
  throw new NotFound(
    `No work item has the id ${describeValue(id)}. Pass the "id" of an item from flow.work.list().`,
  );
}

/** An item that has no entity to be locked by, and no other task to mind. Undefined if it cannot be locked. */
export async function openAlone(
  store: Store,
  transaction: Transaction,
  { id }: Pick<WorkRow, 'id'>,
  rules: WorkRules,
  subjectOf: (row: WorkRow) => object | Promise<object>,
  lock = store.dialect.forUpdate,
): Promise<LockedWorkItem | undefined> {
  const { runner } = transaction;
  const [row] = await store.table(workSchema).select(runner, `WHERE {id} = ?${lock}`, [id]);
  if (!row) return undefined;
  const tasks = await readTasks(
    store,
    runner,
    [row],
    () => rules.owners,
    transaction.freshReads ? '' : store.dialect.forUpdate,
  );
  const stored = TaskList.EMPTY.withAll(tasks);
  const editor = new TaskEditor(
    rules,
    await subjectOf(row),
    stored,
    store.now(),
    store.tenancy.editorOptions(tenantOfRow(store, row)),
  );
  const { subjectType, subjectId } = row;
  return new LockedWorkItem(transaction, row, editor, () => {
    const set = new ChangeSet();
    computeTasks(
      store,
      set,
      { kind: subjectType === RUN ? 'run' : 'entity', subjectType, subjectId },
      stored,
      editor,
    );
    return write(store, transaction, [set]);
  });
}

/** For an entity that is locked already. Undefined if it can have no open work. */
export async function openOnEntity(
  store: Store,
  transaction: Transaction,
  row: WorkRow,
  entity: object,
): Promise<LockedWorkItem | undefined> {
  const binding = store.catalog.find(entity.constructor);
  if (!binding?.model.workchart || binding.deletedAt?.read(entity)) return undefined;
  const { shape, model } = binding;
  shape.key.learnSpelling(entity, shape.key.stored(entity), row.subjectId);
  const change = await openChange(store, transaction, binding, entity, 'inbox');
  return new LockedWorkItem(transaction, row, change.work?.editor as TaskEditor, async (cause) => {
    change.cause = cause ?? 'inbox';
    if (!(await storeChanges(store, transaction, [change]))) throw new WriteIgnored(model.name);
  });
}

/**
 * Locks an item's entity and loads it. A run's item is locked itself. `'busy'` is for `skipLocked` only. An item
 * whose row was deleted past the chart, as by `delete()`, is cancelled here, and is `'gone'`.
 */
export async function lockItem(
  { store, types }: WorkContext,
  transaction: Transaction,
  row: WorkRow,
  skipLocked = false,
): Promise<LockedWorkItem | 'busy' | 'gone'> {
  const { runner } = transaction;
  const rules = types.rulesOf(row.subjectType) as WorkRules;
  const lock = skipLocked ? store.dialect.forUpdateSkipLocked : store.dialect.forUpdate;
  if (row.subjectType === RUN) {
    const id = runIdOf(row);
    const run = async (): Promise<object> => (await runHostOf(store).load(runner, [id])).get(id) ?? { id };
    return (await openAlone(store, transaction, row, rules, run, lock)) ?? (skipLocked ? 'busy' : 'gone');
  }

  const shape = store.catalog.subjectShape(row.subjectType) as RowShape;
  const stub = shape.key.stub(row.subjectId);
  const exists = async (suffix: string): Promise<boolean> =>
    stub !== undefined &&
    (await readRows(store, transaction, shape, [stub], [], { lock: suffix }))[0] !== null;
  if (await exists(lock)) {
    const [entity] = (await selectByKey(transaction.manager, shape, [row.subjectId])).values();
    const locked = entity && (await openOnEntity(store, transaction, row, entity));
    if (locked) return locked;
  } else if (skipLocked && (await exists(''))) {
    return 'busy';
  }
  // Row level security may only be hiding the row from this transaction.
  if (store.tenancy.mayHideRows) return 'gone';
  const orphan = await openAlone(store, transaction, row, rules, () => stub ?? { id: row.subjectId });
  if (orphan?.row.finishedAt === null) {
    orphan.editor.finish(orphan.task, 'cancelled');
    await orphan.write();
  }
  return 'gone';
}
