import { type Change, tenantOf } from '../storage/changes/change';
import { ChangeSet } from '../storage/changes/change-set';
import type { Extension } from '../storage/changes/extension';
import type { Store } from '../storage/store';
import { groupBy } from '../storage/tables/chunks';
import { jobSchema } from '../storage/tables/job-tables';
import { ofSubjects } from '../storage/tables/of-subjects';
import type { Table } from '../storage/tables/table';
import { workSchema } from '../storage/tables/work-tables';
import type { Transaction } from '../storage/transactions/transaction';
import { write } from '../storage/writing/writer';

type Owned = { id: string; subjectId: string; tenant: string | null };

/** Gives the finished items and the jobs of some entities of one class their tenant. Open items follow it by themselves. */
export async function stampTenants(
  store: Store,
  transaction: Transaction,
  changes: readonly Change[],
): Promise<void> {
  const [first] = changes;
  if (!first?.binding.tenant) return;
  const tenants = new Map(
    changes.flatMap((change) => change.rowId.spellings.map((id) => [id, tenantOf(store, change) ?? null])),
  );
  const set = new ChangeSet();
  const stamp = async (table: Table<Owned>, only: string): Promise<void> => {
    const subjects = { subjectType: first.binding.key, ids: [...tenants.keys()] };
    const query = ofSubjects(store.dialect, table, ['id', 'subjectId', 'tenant'], subjects, only);
    const wrong = (await table.rows(transaction.runner, query)).filter(
      ({ subjectId, tenant }) => tenants.has(subjectId) && tenants.get(subjectId) !== tenant,
    );
    for (const [tenant, rows] of groupBy(wrong, ({ subjectId }) => tenants.get(subjectId)))
      set.update(table, { ids: rows.map(({ id }) => id), changes: { tenant } });
  };
  await stamp(store.table(workSchema), ' AND {finishedAt} IS NOT NULL AND {removedAt} IS NULL');
  await stamp(store.table(jobSchema) as unknown as Table<Owned>, '');
  await write(store, transaction, [set]);
}

/** Takes an entity's past work and its jobs along when its tenant changes. */
export function followTenant(store: Store): Extension {
  return {
    follows: ({ tenant }) => tenant !== undefined,
    followsMove: () => false,
    followsUpdate: ({ changesTenant }) => changesTenant,
    async afterWrite(transaction, change) {
      if (change.changesTenant) await stampTenants(store, transaction, [change]);
    },
  };
}
