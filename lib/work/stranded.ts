import { InvalidArgument } from '../errors';
import { stateOfValue } from '../flowchart/chart';
import type { AnyClass } from '../flowchart/names';
import { readLimit } from '../flowchart/read-option';
import { isTimerOf } from '../jobs/charts/timer-jobs';
import type { Binding } from '../storage/binding';
import { openItemsQuery, readOpenItems } from '../storage/changes/open-items';
import { send } from '../storage/dialects/send';
import type { RawRow } from '../storage/dialects/statement';
import { checkWhere } from '../storage/reading/matching';
import { recordsOf } from '../storage/reading/pages';
import { selectByKey } from '../storage/rows/select-by-key';
import { readOptions, readText } from './arguments';
import type { Work } from './types';
import type { WorkContext } from './work-context';

const DEFAULT_LIMIT = 50;

function hasTaskIn({ model }: Binding, stateOf: (chart: string) => unknown): boolean {
  return [...model.rules.delegates.values()].some(({ chart, during }) =>
    during?.has(stateOf(chart) as string),
  );
}

export async function stranded(
  { store }: WorkContext,
  type: AnyClass,
  given: Parameters<Work['stranded']>[1],
): Promise<{ entities: object[]; next: string | null }> {
  const options = readOptions('stranded', given, ['where', 'tenant', 'limit', 'after', 'manager']);
  const { where, manager } = options;
  const binding = store.catalog.require(type);
  const { shape, model } = binding;
  const [limit, tenant] = [readLimit(options.limit, DEFAULT_LIMIT), store.tenancy.read(options)];
  checkWhere(store, 'flow.work.stranded', where);
  const last = options.after ? shape.key.stub(readText('after', options.after)) : undefined;
  if (options.after && !last)
    throw new InvalidArgument('"after" must be the "next" of an earlier page of the same list.');

  // Nobody is waited for in a final state.
  const isWaiting = (record: RawRow): boolean =>
    hasTaskIn(binding, (name) => {
      const chart = model.chart(name);
      const field = binding.stateField(chart);
      const state = stateOfValue(chart, field.hydrate(record[field.column.databaseName]));
      return chart.stateByValue.get(state)?.final ? undefined : state;
    });
  const fields = model.charts.map((chart) => binding.stateField(chart));
  const found: string[] = [];
  for await (const records of recordsOf(store, binding, fields, {
    where,
    tenant,
    manager,
    after: last && shape.key.parameters(last),
  })) {
    const ids = records.filter(isWaiting).map((record) => shape.key.ofRecord(record) as string);
    if (ids.length === 0) continue;
    const items = await store.transactions.read(
      (runner) => send(store, runner, openItemsQuery(store, binding, ids)),
      manager,
    );
    readOpenItems(
      items.records,
      ids.map((id) => [id]),
    ).forEach(({ tasks, jobs }, position) => {
      if (tasks.length === 0 && !jobs.some(({ tag }) => model.charts.some((chart) => isTimerOf(chart, tag))))
        found.push(ids[position] as string);
    });
    if (found.length > limit) break;
  }
  const page = found.slice(0, limit);
  const entities = await store.transactions.read(
    (runner) => selectByKey(runner.manager, shape, page),
    manager,
  );
  return {
    entities: page.flatMap((id) => entities.get(id) ?? []),
    next: found.length > limit ? (page.at(-1) as string) : null,
  };
}
