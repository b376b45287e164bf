import type { Chart } from '../../flowchart/chart';
import type { State } from '../../flowchart/names';
import type { Binding } from '../../storage/binding';
import type { HistoryEntry } from '../../storage/history/read-history';
import { history as readHistory } from '../../storage/history/timeline';
import { countByState } from '../../storage/reading/count-by-state';
import type { WorkItem } from '../../workchart/item';
import { listRecords } from '../queries/list-records';
import { tasksOf } from '../queries/tasks-of';
import { PAGE_SIZE, PAGING, text, type Values } from '../routing/parameters';
import { type ActionView, actionView } from '../views/action-view';
import { stateLabel } from '../views/labels';
import { type TimelineEntry, timelineView } from '../views/timeline-view';
import type { RequestContext } from '../request-context';
import { aboutAction, aboutRecord, type FoundRecord } from './record-access';

export const RECORD_FILTER = {
  state: text('Only records in this state.'),
  chart: text('The chart that `state` is of. Default: the unnamed one, else the first.'),
  q: text('An id, or text in a column that the `search` option names. It takes the place of `state`.', 200),
  ...PAGING,
};

export interface StateCount {
  readonly state: State;
  readonly label: string;
  /** False for a value that rows hold and the chart does not have. */
  readonly declared: boolean;
  readonly count: number;
}

export function chartOf({ model }: Binding, name: string | undefined): Chart | undefined {
  if (name !== undefined) return model.chart(name);
  return model.charts.find((chart) => chart.name === '') ?? model.charts[0];
}

export function listedClasses(context: RequestContext): Promise<Binding[]> {
  const { bindings } = context.store.catalog;
  return context.permitted('record.list', bindings, ({ model }) => ({ byDefault: false, type: model.type }));
}

export async function stateCounts(
  { store }: RequestContext,
  { model }: Binding,
  chart: Chart,
): Promise<StateCount[]> {
  const counts = await countByState(store, model.type, { chart: chart.name });
  const strays = Object.keys(counts).filter((state) => !chart.stateByValue.has(state));
  return [...chart.states.map(({ name }) => name), ...strays].map((state) => ({
    state,
    label: stateLabel(chart, state),
    declared: chart.stateByValue.has(state),
    count: counts[state] ?? 0,
  }));
}

export async function recordsPage(
  context: RequestContext,
  binding: Binding,
  { state, chart, q, limit = PAGE_SIZE, after }: Values<typeof RECORD_FILTER>,
): Promise<{ items: object[]; next: string | null }> {
  const filter = { chart: chartOf(binding, chart), state, q, limit, after };
  const { items, next } = await listRecords(context, binding, filter);
  return {
    items: await context.permitted('record.read', items, (record) => aboutRecord(record, false)),
    next,
  };
}

export interface RecordParts {
  readonly history: readonly HistoryEntry[];
  readonly timeline: readonly TimelineEntry[];
  readonly actions: readonly ActionView[];
  /** Everyone's open items on it. */
  readonly items: readonly WorkItem[];
}

/** A record's moves and its timeline. */
export async function recordPast(
  context: RequestContext,
  record: object,
): Promise<Pick<RecordParts, 'history' | 'timeline'>> {
  const tasks = await tasksOf(context, record);
  const history = await readHistory(context.store, record, {});
  return { history, timeline: await timelineView(context, record, history, tasks) };
}

export async function recordParts(context: RequestContext, found: FoundRecord): Promise<RecordParts> {
  const { record, binding } = found;
  const past = await recordPast(context, record);
  const actions = [];
  for (const action of binding.model.actions.values()) {
    const permitted = await context.can('record.act', aboutAction(context, found, action.name));
    actions.push(await actionView(context, record, action, permitted));
  }
  const items = binding.model.workchart ? (await context.flow.work.list({ entity: record })).items : [];
  return { ...past, actions, items };
}
