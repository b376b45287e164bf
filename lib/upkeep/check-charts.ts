import type { Chart } from '../flowchart/chart';
import { type ChartProblem, chartProblem, chartProblems } from '../flowchart/chart-problems';
import { describeValue } from '../flowchart/definition-reader';
import type { State } from '../flowchart/names';
import type { Binding } from '../storage/binding';
import type { Column } from '../storage/rows/column';
import type { Store } from '../storage/store';
import { strayJobs, strayTasks } from './check-stored';

/** Soft-deleted rows count, as they may be recovered. A subclass's rows do not, as its chart may have more states. */
async function unknownStates(store: Store, binding: Binding, chart: Chart): Promise<ChartProblem[]> {
  const { driver } = store.dataSource;
  const { column } = binding.stateField(chart);
  const { target, discriminatorColumn, discriminatorValue } = binding.metadata;
  const qualified = ({ databaseName }: Column): string =>
    `${driver.escape('subject')}.${driver.escape(databaseName)}`;
  const records = await store.transactions.read((runner) => {
    const state = `subject.${chart.stateColumn}`;
    const query = runner.manager
      .createQueryBuilder(target, 'subject')
      .withDeleted()
      .select(state, 'state')
      .addSelect('COUNT(*)', 'count')
      .groupBy(state)
      .addGroupBy(store.dialect.exactly(qualified(column)))
      .orderBy(state);
    if (discriminatorColumn) {
      query.where(`${qualified(discriminatorColumn)} = :discriminatorValue`, { discriminatorValue });
    }
    return query.getRawMany<{ state: unknown; count: unknown }>();
  });
  return records.flatMap((record) => {
    const state = driver.prepareHydratedValue(record.state, column) as State;
    if (chart.stateByValue.has(state)) return [];
    const rows = Number(record.count);
    const message =
      `${rows === 1 ? '1 row holds' : `${rows} rows hold`} the state ${describeValue(state)}, which the chart lacks. ` +
      'Add the state, move the rows to its new name with flow.rename(), or repair them with flow.forceState().';
    return chartProblem(chart, { code: 'UNKNOWN_STATE', state, rows, message });
  });
}

/** The problems of every connected chart, and of the states, jobs and tasks that are stored for it. */
export async function checkCharts(store: Store): Promise<ChartProblem[]> {
  const problems = [];
  for (const binding of store.catalog.bindings) {
    for (const chart of binding.model.charts) {
      problems.push(chartProblems(chart), await unknownStates(store, binding, chart));
    }
  }
  return [...problems.flat(), ...(await strayJobs(store)), ...(await strayTasks(store))];
}
