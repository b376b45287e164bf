import { stateOfValue } from '../../flowchart/chart';
import type { State } from '../../flowchart/names';
import type { RequestContext } from '../request-context';
import type { EntityView } from './describer';
import { stateLabel } from './labels';

export interface StateView {
  /** Null for the unnamed chart. */
  readonly chart: string | null;
  readonly state: State;
  readonly label: string;
}

export interface RecordView extends EntityView {
  /** In the unnamed chart. */
  readonly state: State | null;
  readonly states: readonly StateView[];
}

export async function recordView({ app, describer }: RequestContext, record: object): Promise<RecordView> {
  const charts = app.store.catalog.find(record.constructor)?.model.charts ?? [];
  const states = charts.flatMap((chart) => {
    const value = (record as Record<string, unknown>)[chart.stateColumn];
    // Of a row that is gone, only the key is left.
    if (value === undefined) return [];
    const state = stateOfValue(chart, value);
    return { chart: chart.name || null, state, label: stateLabel(chart, state) };
  });
  const state = states.find(({ chart }) => chart === null)?.state ?? null;
  return { ...(await describer.entity(record)), state, states };
}
