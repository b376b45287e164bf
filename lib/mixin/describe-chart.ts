import type { Flowstate } from '../flowchart/chart';
import { checkOptions } from '../flowchart/check-options';
import type { ActionOf, AnyClass, Charted, ChartNameOf, State, StateOrParentOf } from '../flowchart/names';
import { modelOf } from './model';

/** A state or a parent, as `describeChart` gives it. */
export interface StateDescription {
  readonly name: State;
  readonly label: string | null;
  readonly parent: string | null;
  readonly meta: unknown;
  readonly final: boolean;
  readonly hold: boolean;
  /** Only a parent has this: all the plain states inside it. */
  readonly states?: readonly State[];
}

/** A transition, as `describeChart` gives it. Its states are plain ones. */
export interface TransitionDescription {
  readonly from: readonly State[];
  /** A list where a branch or `resume` chooses. */
  readonly to: State | readonly State[];
  readonly label: string | null;
  readonly meta: unknown;
  readonly auto: boolean;
  readonly resume: boolean;
}

/** A flowchart as plain JSON. */
export interface ChartDescription<S extends State = State, A extends string = string> {
  readonly init: State;
  readonly states: { readonly [Name in S]: StateDescription };
  readonly actions: {
    readonly [Name in A]: { readonly name: Name; readonly transitions: readonly TransitionDescription[] };
  };
}

const namesOf = (states: readonly Flowstate[]): State[] => states.map(({ name }) => name);

/**
 * A class's flowchart for a front end: its states and actions by name, with their labels and `meta`.
 *
 * @example
 * app.get('/orders/chart', (_request, response) => response.json(describeChart(Order)));
 */
export function describeChart<T extends Charted, C extends ChartNameOf<T> | '' = ''>(
  type: AnyClass<T>,
  options: { readonly chart?: C } = {},
): ChartDescription<StateOrParentOf<T, C>, ActionOf<T>> {
  checkOptions('describeChart', options, ['chart']);
  const chart = modelOf(type).chart(options.chart);
  const states = [...chart.states, ...chart.parents].map((place): [State, StateDescription] => {
    const { name, label = null, meta = null, final, hold, lineage } = place;
    const inside = chart.parents.includes(place) && { states: namesOf(place.states) };
    return [
      name,
      { name, label, parent: (lineage[1]?.name ?? null) as string | null, meta, final, hold, ...inside },
    ];
  });
  const actions = chart.actions.map(({ name, rules }) => {
    const transitions = rules.map(({ from, to, branch, label = null, meta = null, auto, resume }) => ({
      from: namesOf(from),
      to: branch ? namesOf(to) : to[0]?.name,
      label,
      meta,
      auto,
      resume,
    }));
    return [name, { name, transitions }] as const;
  });
  const description = {
    init: chart.init.name,
    states: Object.fromEntries(states),
    actions: Object.fromEntries(actions),
  };
  // The copy keeps a caller's changes away from the chart's own `meta`.
  return JSON.parse(JSON.stringify(description)) as ChartDescription<StateOrParentOf<T, C>, ActionOf<T>>;
}
