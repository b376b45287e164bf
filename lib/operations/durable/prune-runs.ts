import { deleteInPages, finishedIn, type PruneScope } from '../../storage/reading/prune';
import type { Store } from '../../storage/store';
import { runSchema, runStepSchema, runValueSchema } from '../../storage/tables/run-tables';

export function pruneRuns(store: Store, scope: PruneScope): Promise<number> {
  const { before } = scope;
  const runs = store.table(runSchema);
  return deleteInPages(store, runs, ...finishedIn(scope, 'endedAt'), async (runner, page) => {
    // Locked first, so that a run which `rerun` has just revived keeps its history.
    const sql = `SELECT {id} AS id FROM {table} WHERE {id} IN (...) AND {endedAt} < ?${store.dialect.forUpdate}`;
    const ids = (await runs.run<{ id: string }>(runner, sql, [page, before])).records.map(({ id }) => id);
    await store.table(runStepSchema).delete(runner, '{runId} IN (...)', [ids]);
    await store.table(runValueSchema).delete(runner, '{runId} IN (...)', [ids]);
  });
}
