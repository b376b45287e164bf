import type { EntityManager, FindOptionsWhere, ObjectLiteral } from 'typeorm';
import { stateOfValue } from '../../flowchart/chart';
import type { Store } from '../store';

export interface CountOptions<T = ObjectLiteral> {
  readonly chart?: string;
  readonly where?: FindOptionsWhere<T> | FindOptionsWhere<T>[];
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
  const { metadata } = binding;
  const records = await store.transactions.read((runner) => {
    const state = `subject.${chart.stateColumn}`;
    const [key, ...otherKeys] = metadata.primaryColumns;
    // A condition on a to-many relation repeats rows.
    const count =
      options.where && key && otherKeys.length === 0
        ? `COUNT(DISTINCT subject.${key.propertyPath})`
        : 'COUNT(*)';
    return runner.manager
      .createQueryBuilder(metadata.target, 'subject')
      .setFindOptions({ ...(options.where && { where: options.where }), loadEagerRelations: false })
      .select(state, 'state')
      .addSelect(count, 'count')
      .groupBy(state)
      .getRawMany<{ state: unknown; count: unknown }>();
  }, options.manager);
  const counts = new Map(chart.states.map(({ name }) => [name, 0]));
  for (const record of records) {
    const state = stateOfValue(chart, store.dataSource.driver.prepareHydratedValue(record.state, column));
    counts.set(state, (counts.get(state) ?? 0) + Number(record.count));
  }
  return Object.fromEntries(counts);
}
