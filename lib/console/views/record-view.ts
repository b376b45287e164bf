import { type Chart, stateOfValue } from '../../flowchart/chart';
import type { State } from '../../flowchart/names';
import { currentState } from '../../mixin/members';
import { modelOf } from '../../mixin/model';
import { heldBy, type Stays } from '../../workchart/stays';
import type { RequestContext } from '../request-context';
import type { EntityView } from './describer';
import { stateLabel } from './labels';

export interface StateView {
  /** Null for the unnamed chart. */
  readonly chart: string | null;
  readonly state: State;
  readonly label: string;
  /** Outermost first. Absent for a state that has none. */
  readonly parents?: readonly { readonly state: State; readonly label: string }[];
  readonly hold?: true;
}

export interface RecordView extends EntityView {
  /** In the unnamed chart. */
  readonly state: State | null;
  readonly states: readonly StateView[];
}

function stateView(chart: Chart, value: unknown): StateView {
  const [state, known] = [stateOfValue(chart, value), chart.stateByValue.get(value)];
  const parents = (known?.lineage.slice(1).reverse() ?? []).map(({ name, label }) => ({
    state: name,
    label: label ?? String(name),
  }));
  return {
    ...{ chart: chart.name || null, state, label: stateLabel(chart, state) },
    ...(parents.length > 0 && { parents }),
    ...(known?.hold && { hold: true }),
  };
}

/** The states that a record's holds suspend. */
export function heldStates(record: object, stays: Stays): StateView[] {
  return modelOf(record.constructor).charts.flatMap((chart) => {
    const held = heldBy(stays, chart, chart.stateByValue.get(currentState(record, chart)));
    return held ? stateView(chart, held.name) : [];
  });
}

export async function recordView({ app, describer }: RequestContext, record: object): Promise<RecordView> {
  const charts = app.store.catalog.find(record.constructor)?.model.charts ?? [];
  const states = charts.flatMap((chart) => {
    const value = (record as Record<string, unknown>)[chart.stateColumn];
    // Of a row that is gone, only the key is left.
    return value === undefined ? [] : stateView(chart, value);
  });
  const state = states.find(({ chart }) => chart === null)?.state ?? null;
  return { ...(await describer.entity(record)), state, states };
}
