import type { QueryRunner } from 'typeorm';
import { finishedIn, type PruneScope } from '../storage/reading/prune';
import { groupBy } from '../storage/tables/chunks';
import { assignmentSchema, type WorkRow, workSchema } from '../storage/tables/work-tables';
import type { WorkContext } from './work-context';

const PAGE = 1_000;

/** The ids of items that `sameAs`, `notSameAs` or an approval still goes by, since their entity has open work. */
async function stillNeeded(
  { store, types }: WorkContext,
  runner: QueryRunner,
  rows: readonly WorkRow[],
): Promise<Set<string>> {
  const needed = new Set<string>();
  for (const [subjectType, group] of groupBy(rows, (row) => row.subjectType)) {
    const named = types.classes
      .filter(({ binding }) => binding.key === subjectType)
      .flatMap(({ workchart }) => workchart.remembered);
    const telling = group.filter(
      (row) => named.includes(row.delegate) && row.status === 'completed' && row.removedAt === null,
    );
    if (telling.length === 0) continue;
    const siblings = await store
      .table(workSchema)
      .select(runner, 'WHERE {subjectType} = ? AND {subjectId} IN (...)', [
        subjectType,
        telling.map(({ subjectId }) => subjectId),
      ]);
    const busy = new Set(
      siblings.filter(({ finishedAt }) => finishedAt === null).map(({ subjectId }) => subjectId),
    );
    for (const { id, subjectId } of telling) if (busy.has(subjectId)) needed.add(id);
  }
  return needed;
}

/** Deletes work that finished before an instant, a page to a transaction, and resolves how many items. */
export async function pruneWork(workContext: WorkContext, scope: PruneScope): Promise<number> {
  const [finished, parameters] = finishedIn(scope, 'finishedAt');
  const { store } = workContext;
  const table = store.table(workSchema);
  let deleted = 0;
  for (let after = ''; ;) {
    const from = after;
    const rows = await store.transactions.run(async ({ runner }) => {
      const page = await table.select(runner, `WHERE ${finished} AND {id} > ? ORDER BY {id} LIMIT ${PAGE}`, [
        ...parameters,
        from,
      ]);
      const needed = await stillNeeded(workContext, runner, page);
      const ids = page.map(({ id }) => id).filter((id) => !needed.has(id));
      if (ids.length === 0) return page;
      await store.table(assignmentSchema).delete(runner, '{workId} IN (...)', [ids]);
      deleted += await table.delete(runner, '{id} IN (...)', [ids]);
      return page;
    });
    if (rows.length < PAGE) return deleted;
    after = (rows.at(-1) as WorkRow).id;
  }
}
