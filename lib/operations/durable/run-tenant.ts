import { InvalidArgument } from '../../errors';
import { isPlain } from '../../flowchart/is-object';
import { isNestedInput } from '../../flowchart/validation/instantiate';
import type { Store } from '../../storage/store';
import { TransactionContext } from '../../storage/transactions/transaction-context';

/** The entities in some data, with the field that leads to each. Their own relations are not stored, and do not count. */
function entitiesIn(data: unknown): Map<object, string> {
  const entities = new Map<object, string>();
  const reached = new Map<unknown, string>([[data, '']]);
  for (const [value, field] of reached) {
    if (typeof value !== 'object' || value === null) continue;
    if (!Array.isArray(value) && !isPlain(value) && !isNestedInput(value)) entities.set(value, field);
    else
      for (const [name, part] of Object.entries(value))
        if (typeof part === 'object' && !reached.has(part)) reached.set(part, field || name);
  }
  return entities;
}

/** The one tenant that the entities in an input have. Undefined if they have none, or several. */
export function soleTenantIn({ tenancy }: Store, input: unknown): string | undefined {
  const tenants = new Set([...entitiesIn(input).keys()].flatMap((entity) => tenancy.of(entity) ?? []));
  return tenants.size === 1 ? [...tenants][0] : undefined;
}

/**
 * The tenant of a new run or schedule: the one that it is given, else that of the entities in its input, else that of
 * the step or hook that starts it.
 */
export function tenantOfNew({ tenancy }: Store, given: string | undefined, input: unknown): string | null {
  if (!tenancy.isOn) return null;
  const entities = entitiesIn(input);
  let tenant = given;
  for (const [entity, field] of entities) {
    const own = tenancy.of(entity) ?? tenant;
    if (own === (tenant ??= own)) continue;
    throw new InvalidArgument(
      `The field "${field}" holds an entity of another tenant than the run's. A run belongs to one tenant, so pass only that entity's key.`,
    );
  }
  tenant ??= TransactionContext.current()?.tenant;
  const unloaded = [...entities].find(([entity]) => tenancy.isUnloaded(entity));
  if (tenant !== undefined || !unloaded) return tenant ?? null;
  throw new InvalidArgument(
    `The entity in the field "${unloaded[1]}" was loaded without its tenant. Load that column, or give the option "tenant".`,
  );
}
