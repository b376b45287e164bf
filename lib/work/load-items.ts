import type { QueryRunner } from 'typeorm';
import { peekEntityState } from '../mixin/entity-state';
import type { Wanted } from '../storage/references';
import type { RowShape } from '../storage/rows/row-shape';
import { selectByKey } from '../storage/rows/select-by-key';
import { groupBy } from '../storage/tables/chunks';
import type { WorkRow } from '../storage/tables/work-tables';
import { completerOf, readTasks } from '../storage/work/read-tasks';
import type { WorkRules } from '../workchart/compiled-workchart';
import { itemOf, type WorkItem } from '../workchart/item';
import type { Task } from '../workchart/task';
import { withCurrentActions } from './item-actions';
import { runHostOf, runIdOf } from './run-host';
import { RUN } from './subject-types';
import type { WorkContext } from './work-context';

async function loadSubjects(
  { store }: WorkContext,
  runner: QueryRunner,
  rows: readonly WorkRow[],
): Promise<Map<WorkRow, object>> {
  const subjects = new Map<WorkRow, object>();
  for (const [subjectType, group] of groupBy(rows, (row) => row.subjectType)) {
    if (subjectType === RUN) {
      const runs = await runHostOf(store).load(runner, [...new Set(group.map(runIdOf))]);
      for (const row of group) subjects.set(row, runs.get(runIdOf(row)) ?? { id: runIdOf(row) });
      continue;
    }
    const shape = store.catalog.subjectShape(subjectType) as RowShape;
    const found = await selectByKey(
      runner.manager,
      shape,
      group.map(({ subjectId }) => subjectId),
    );
    for (const row of group) {
      const entity = row.removedAt === null ? found.get(row.subjectId) : undefined;
      subjects.set(row, entity ?? shape.key.stub(row.subjectId) ?? { id: row.subjectId });
    }
  }
  return subjects;
}

/** Takes a number of queries that depends only on the classes of the rows. */
async function loadTogether(
  workContext: WorkContext,
  runner: QueryRunner,
  rows: readonly WorkRow[],
  now: Date,
): Promise<WorkItem[]> {
  const { store, types } = workContext;
  const subjects = await loadSubjects(workContext, runner, rows);
  const rulesOf = (row: WorkRow): WorkRules =>
    store.catalog.find(subjects.get(row)?.constructor)?.model.workchart ??
    (types.rulesOf(row.subjectType) as WorkRules);
  // An entity that loads its work eagerly has brought the task along.
  const tasks = new Map(
    rows.map((row) => {
      const loaded = peekEntityState(subjects.get(row) as object)?.storedTasks;
      const task = loaded?.find(row.id);
      return [row, task?.revision === row.revision ? task : undefined];
    }),
  );
  const lacking = rows.filter((row) => !tasks.get(row));
  const read = await readTasks(store, runner, lacking, (row) => rulesOf(row).owners);
  lacking.forEach((row, position) => tasks.set(row, read[position]));
  // A task that was read with its entity holds only the key of whoever completed it.
  const completed = rows.filter(({ completedByType }) => completedByType !== null);
  const wanted = completed.map((row) => completerOf(row, rulesOf(row).owners));
  const resolve = await store.references.load(runner, wanted);
  completed.forEach((row, position) =>
    tasks.set(row, { ...(tasks.get(row) as Task), completedBy: resolve(wanted[position] as Wanted) }),
  );
  return rows.map((row) => {
    const kind = row.subjectType === RUN ? 'run' : 'entity';
    const entity = subjects.get(row) as object;
    return withCurrentActions(itemOf(tasks.get(row) as Task, { kind, entity, rules: rulesOf(row) }, now));
  });
}

/** Gives rows their subjects and people. Under `inTenant`, those of each tenant are read in a transaction of theirs. */
export async function loadItems(
  workContext: WorkContext,
  runner: QueryRunner,
  rows: readonly WorkRow[],
  now: Date,
): Promise<WorkItem[]> {
  const { tenancy, transactions } = workContext.store;
  if (!tenancy.mayHideRows) return await loadTogether(workContext, runner, rows, now);
  const items = new Map<string, WorkItem>();
  for (const [tenant, group] of groupBy(rows, (row) => row.tenant)) {
    const load = (): Promise<WorkItem[]> => loadTogether(workContext, runner, group, now);
    for (const item of await transactions.forTenant(tenant, runner.manager, load)) items.set(item.id, item);
  }
  return rows.map(({ id }) => items.get(id) as WorkItem);
}
