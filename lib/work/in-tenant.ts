import type { EntityManager } from 'typeorm';
import { workSchema } from '../storage/tables/work-tables';
import { isItemId } from './arguments';
import type { Work, WorkFilter } from './types';
import type { WorkContext } from './work-context';

/** These give each item a transaction of its own, as one for all would hold its locks while it waits for more. */
const ITEM_BY_ITEM: readonly string[] = ['claimNext', 'reassignAll', 'releaseAll'] satisfies (keyof Work)[];

/** A call is for the tenant of its item, else for the one that it names, else for that of its person or entity. */
async function tenantOfCall(
  { store }: WorkContext,
  [first, second]: readonly unknown[],
  options: WorkFilter,
): Promise<string | undefined> {
  const [row] = isItemId(first)
    ? await store.transactions.read(
        (runner) => store.table(workSchema).select(runner, 'WHERE {id} = ?', [first]),
        options.manager,
      )
    : [];
  const people = [second, options.for, options.owner, options.lender, options.entity];
  return (
    row?.tenant ??
    store.tenancy.read(options) ??
    people.map((person) => store.tenancy.of(person)).find((tenant) => typeof tenant === 'string')
  );
}

/** Has every call run in a transaction of its tenant, since its reads of the application's tables need that too. */
export function inTenants(workContext: WorkContext, work: Work): Work {
  const { transactions, tenancy, catalog } = workContext.store;
  if (!tenancy.mayHideRows) return work;
  const calls = Object.entries(work as unknown as Record<string, (...args: unknown[]) => Promise<unknown>>);
  const wrapped = calls
    .filter(([name]) => !ITEM_BY_ITEM.includes(name))
    .map(([name, call]) => [
      name,
      async (...args: unknown[]): Promise<unknown> => {
        const last = args.at(-1);
        const isOptions = typeof last === 'object' && last !== null && !catalog.metadataOf(last.constructor);
        const options: WorkFilter & { manager?: EntityManager } = isOptions ? last : {};
        return await transactions.forTenant(
          await tenantOfCall(workContext, args, options),
          options.manager,
          () => call(...args),
        );
      },
    ]);
  return { ...work, ...Object.fromEntries(wrapped) } as Work;
}
