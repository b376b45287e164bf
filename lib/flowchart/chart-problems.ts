import { toMilliseconds } from '../time/duration';
import type { Action, Chart, Flowstate, Rule, Timer } from './chart';
import { describeValue } from './definition-reader';
import { isCertain, liveAutomaticRules, liveRules } from './live-rules';
import type { State } from './names';
import { inputProblems } from './schema';

/** Something in a chart that is legal, but can hardly be meant. */
export interface ChartProblem {
  readonly code:
    | 'UNREACHABLE_STATE'
    | 'SHADOWED_TRANSITION'
    | 'DEAD_TIMER'
    | 'UNKNOWN_STATE'
    | 'UNKNOWN_JOB'
    | 'UNKNOWN_TASK'
    | 'MISSING_TENANT';
  readonly className: string;
  /** Null for the unnamed chart. */
  readonly chart: string | null;
  /** Empty for a finding that is about no one state. */
  readonly state: State;
  readonly action?: string;
  readonly delegate?: string;
  /** For a finding about what is stored: how many rows, jobs or items it concerns. */
  readonly rows?: number;
  readonly message: string;
}

export function chartProblem(
  chart: Pick<Chart, 'className' | 'name'>,
  found: Omit<ChartProblem, 'className' | 'chart'>,
): ChartProblem {
  const { className, name } = chart;
  const message = `${className}${name && ` (chart "${name}")`}: ${found.message}`;
  return { ...found, className, chart: name || null, message };
}

function unreachableStates(chart: Chart): ChartProblem[] {
  const reached = new Set([chart.init, ...(chart.startsIn ?? [])]);
  for (const state of reached) {
    const fired = chart.actions.flatMap((action) => liveRules(action, state));
    for (const { to, resume } of [...fired, ...liveAutomaticRules(chart, state)]) {
      // Resuming reaches no new state but its first.
      for (const target of resume ? to.slice(0, 1) : to) reached.add(target);
    }
  }
  return chart.states
    .filter((state) => !reached.has(state))
    .map(({ name }) =>
      chartProblem(chart, {
        code: 'UNREACHABLE_STATE',
        state: name,
        message: `no actions lead from ${describeValue(chart.init.name)} to the state ${describeValue(name)}. Add a transition to it, or remove it.`,
      }),
    );
}

/** Gives the earlier transition that is taken whenever `rule` could be. */
function shadowOf(rule: Rule, action: Action, state: Flowstate): Rule | undefined {
  const rules = action.rulesFrom.get(state) ?? [];
  const asked = new Set(rule.conditions.map(({ source }) => source));
  // An automatic transition fires whatever the others of its action would do.
  return rules
    .slice(0, rules.indexOf(rule))
    .filter(({ auto }) => auto || !rule.auto)
    .find(({ conditions }) => conditions.every(({ source }) => asked.has(source)));
}

function shadowedTransitions(chart: Chart, action: Action): ChartProblem[] {
  return action.rules.flatMap((rule, index) => {
    const shadowed = rule.from.flatMap((state) => {
      const earlier = shadowOf(rule, action, state);
      return earlier ? [{ state: state.name, earlier }] : [];
    });
    // A transition from every state or from a parent, after the special cases, is how one writes "otherwise".
    const isBroad = rule.declared.from?.some((place) => chart.parents.includes(place)) ?? true;
    if (isBroad && shadowed.length < rule.from.length) return [];
    return shadowed.map(({ state, earlier }) =>
      chartProblem(chart, {
        code: 'SHADOWED_TRANSITION',
        state,
        action: action.name,
        message:
          `transition ${index + 1} of "${action.name}" is never taken from ${describeValue(state)}, as transition ` +
          `${action.rules.indexOf(earlier) + 1} passes whenever it would. Reorder them, or add a condition to the earlier one.`,
      }),
    );
  });
}

function inputFault({ input: schema }: Action, { input }: Timer): string | undefined {
  const faults = inputProblems(schema, input).map(({ path, message }) =>
    path ? `${path}: ${message}` : message,
  );
  if (faults.length === 0) return undefined;
  return `its input is not valid (${faults.join('; ')}). Correct the timer's "input".`;
}

/** NaN where it depends on the entity or on a calendar, so that it is neither before nor after another. */
function fixedWait({ wait, calendar }: Timer): number {
  return typeof wait === 'function' || calendar ? NaN : toMilliseconds(wait, 'wait');
}

/** Whether one of these transitions is always taken, and ends a stay in `place`. After a hold the stay goes on. */
function endsStay(rules: readonly Rule[], place: Flowstate): boolean {
  const isOutside = ({ hold, lineage }: Flowstate): boolean => !hold && !lineage.slice(1).includes(place);
  return rules.some(isCertain) && rules.every(({ to }) => to.every(isOutside));
}

function whyDead(chart: Chart, state: Flowstate, timer: Timer): string | undefined {
  const actionOf = ({ action }: Timer): Action | undefined =>
    chart.actions.find(({ name }) => name === action);
  const action = actionOf(timer);
  // The action of another chart depends on that chart's state.
  if (!action) return undefined;
  if (!state.states.some((inner) => action.rulesFrom.has(inner)))
    return 'the action has no transition from that state. Add the state to its "from".';
  if (state.states.every((inner) => endsStay(liveAutomaticRules(chart, inner), state)))
    return 'an automatic transition always ends the stay at once. Give that one a condition, or remove the timer.';
  // The timer of a parent starts no later than those of the states inside it.
  const [earlier] = state.lineage.flatMap((place) =>
    place.after.filter((other) => {
      const rival = actionOf(other);
      return (
        rival &&
        place.states.every((inner) => endsStay(liveRules(rival, inner), place)) &&
        fixedWait(other) < fixedWait(timer) &&
        !inputFault(rival, other)
      );
    }),
  );
  if (!earlier) return inputFault(action, timer);
  return `the timer for "${earlier.action}" always ends the stay before it. Shorten its wait, or remove it.`;
}

function deadTimers(chart: Chart, state: Flowstate): ChartProblem[] {
  return state.after.flatMap((timer) => {
    const why = whyDead(chart, state, timer);
    if (why === undefined) return [];
    const message = `the timer of ${describeValue(state.name)} can never fire "${timer.action}": ${why}`;
    return chartProblem(chart, { code: 'DEAD_TIMER', state: state.name, action: timer.action, message });
  });
}

export function chartProblems(chart: Chart): ChartProblem[] {
  return [
    ...unreachableStates(chart),
    ...chart.actions.flatMap((action) => shadowedTransitions(chart, action)),
    ...[...chart.states, ...chart.parents].flatMap((state) => deadTimers(chart, state)),
  ];
}
