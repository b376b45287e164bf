import type { EntityManager, FindOptionsWhere, ObjectLiteral } from 'typeorm';
import { stateOfValue } from '../../flowchart/chart';
import type { Store } from '../store';
import type { TenantKey } from '../tenancy';
import { matching, ofTenant } from './matching';

export interface CountOptions<T = ObjectLiteral> {
  readonly chart?: string;
  readonly where?: FindOptionsWhere<T> | FindOptionsWhere<T>[];
  /** Default: all tenants. */
  readonly tenant?: TenantKey;
  readonly manager?: EntityManager;
}

/** Every state of the chart, and any other value that rows hold. */
export async function countByState(
  store: Store,
  type: unknown,
  options: CountOptions,
): Promise<Record<string, number>> {
  const binding = store.catalog.require(type);
  const chart = binding.model.chart(options.chart);
  const { column } = binding.stateField(chart);
  const tenant = store.tenancy.read(options);
  const records = await store.transactions.read(
    ({ manager }) => {
      const rows = ofTenant(
        store,
        matching(manager, binding.metadata, options.where),
        binding.tenant,
        tenant,
      );
      rows.addSelect(`subject.${chart.stateColumn}`, 'state');
      binding.shape.key.columns.forEach(({ databaseName }, position) =>
        rows.addSelect(`${rows.escape('subject')}.${rows.escape(databaseName)}`, `key${position}`),
      );
      return manager
        .createQueryBuilder()
        .select('matched.state', 'state')
        .addSelect('COUNT(*)', 'count')
        .from(`(${rows.getQuery()})`, 'matched')
        .setParameters(rows.getParameters())
        .groupBy('matched.state')
        .addGroupBy(store.dialect.exactly('matched.state'))
        .cache(false)
        .getRawMany<{ state: unknown; count: unknown }>();
    },
    options.manager,
    tenant,
  );
  const counts = new Map(chart.states.map(({ name }) => [name, 0]));
  for (const record of records) {
    const state = stateOfValue(chart, store.dataSource.driver.prepareHydratedValue(record.state, column));
    counts.set(state, (counts.get(state) ?? 0) + Number(record.count));
  }
  return Object.fromEntries(counts);
}
