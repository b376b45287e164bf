import type { Chart, Flowstate } from '../../flowchart/chart';
import type { State } from '../../flowchart/names';
import type { Binding } from '../../storage/binding';
import type { HistoryEntry } from '../../storage/history/read-history';
import type { WorkItem } from '../../workchart/item';
import { listRecords } from '../queries/list-records';
import { PAGE_SIZE, PAGING, text, type Values } from '../routing/parameters';
import { type ActionView, actionView } from '../views/action-view';
import { type ApprovalView, approvalViews } from '../views/approval-view';
import { heldStates, type StateView } from '../views/record-view';
import { type TimelineEntry, timelineView } from '../views/timeline-view';
import type { RequestContext } from '../request-context';
import { aboutAction, aboutRecord, type FoundRecord } from './record-access';

export const RECORD_FILTER = {
  state: text('Only records in this state, or inside this parent.'),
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
  readonly parent?: State;
  readonly hold?: true;
}

export function chartOf({ model }: Binding, name: string | undefined): Chart | undefined {
  if (name !== undefined) return model.chart(name);
  return model.charts.find((chart) => chart.name === '') ?? model.charts[0];
}

export function listedClasses(context: RequestContext): Promise<Binding[]> {
  const { bindings } = context.store.catalog;
  return context.permitted('record.list', bindings, ({ model }) => ({ byDefault: false, type: model.type }));
}

/** A parent counts the records of all the states inside it. */
export async function stateCounts(
  { flow }: RequestContext,
  { model }: Binding,
  chart: Chart,
): Promise<Record<'states' | 'parents', StateCount[]>> {
  const counts = await flow.countByState(model.type, chart.name);
  const countOf = ({ name, label, lineage: [, parent], hold, states }: Flowstate): StateCount => ({
    ...{ state: name, label: label ?? String(name), declared: true },
    count: states.reduce((sum, inner) => sum + (counts[inner.name] ?? 0), 0),
    ...(parent && { parent: parent.name }),
    ...(hold && { hold }),
  });
  const strays = Object.entries(counts)
    .filter(([state]) => !chart.stateByValue.has(state))
    .map(([state, count]) => ({ state, label: state, declared: false, count }));
  return { states: [...chart.states.map(countOf), ...strays], parents: chart.parents.map(countOf) };
}

/** The states in their order, each parent ahead of the first that is inside it. */
export function inOutline(states: readonly StateCount[], parents: readonly StateCount[]): StateCount[] {
  const withParents = (place: StateCount | undefined): StateCount[] =>
    place ? [...withParents(parents.find(({ state }) => state === place.parent)), place] : [];
  return [...new Set(states.flatMap(withParents))];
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
  /** The states that its holds suspend. */
  readonly holds: readonly StateView[];
  /** The votes that are open. */
  readonly approvals: readonly ApprovalView[];
}

/** What has happened to a record so far. */
export async function recordPast(
  context: RequestContext,
  record: object,
): Promise<Omit<RecordParts, 'actions' | 'items'>> {
  const tasks = await context.rows.tasksOf(record);
  const history = await context.rows.historyOf(record);
  return {
    history,
    timeline: await timelineView(context, record, history, tasks.all()),
    holds: heldStates(record, tasks.stays),
    approvals: await approvalViews(context, record, tasks),
  };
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
