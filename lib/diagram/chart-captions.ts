import type { Action, Chart, Flowstate, Rule, Timer } from '../flowchart/chart';
import type { CompiledHook } from '../flowchart/definition-reader';
import { joins } from '../flowchart/joins';
import type { Model } from '../mixin/model';
import type { Delegate } from '../workchart/compiled-workchart';
import type { Caption, Edge } from './graph';
import { hookName, timeInWords } from './words';

/** The states and parents that a transition's arrows start at. One inside another of them needs no arrow. */
export function sourcesOf({ from, declared }: Rule): Flowstate[] {
  const places = [...new Set(declared.from ?? from)];
  return places.filter(({ lineage }) => !lineage.slice(1).some((outer) => places.includes(outer)));
}

export function taskTerms({ deadline, owners, approval }: Delegate): string[] {
  const time = deadline ?? (owners.length === 1 ? owners[0]?.deadline : undefined);
  const quorum = typeof approval?.quorum === 'function' ? 'computed' : approval?.quorum;
  return [
    ...(quorum === undefined ? [] : [`quorum ${quorum}`]),
    ...(time === undefined || typeof time === 'function' ? [] : [`due in ${timeInWords(time)}`]),
  ];
}

function timerInWords({ wait, calendar }: Timer): string {
  return `after ${timeInWords(wait)}${calendar ? ' (working time)' : ''}`;
}

function launchedName(launch: unknown): string {
  const { operation = launch } = launch as { operation?: unknown };
  return typeof operation === 'string' ? operation : String((operation as { name?: unknown }).name);
}

function conditionName(condition: CompiledHook): string {
  const tasks = typeof condition.source === 'function' ? joins.get(condition.source) : undefined;
  return tasks ? `workDone(${tasks.join(', ')})` : hookName(condition, 'condition');
}

/** A task that lasts for a whole parent is shown once, on that parent. */
function showsTask(place: Flowstate, { during, namedStates }: Delegate): boolean {
  const spans = ({ states }: Flowstate): boolean =>
    states.every(({ name }) => during?.has(name)) && !states.every(({ name }) => namedStates.has(name));
  const outermost = place.lineage.findLast(spans);
  return outermost ? outermost === place : namedStates.has(place.name);
}

/** The caption of a state or of a parent. */
export function stateCaption({ workchart }: Model, chart: Chart, place: Flowstate): Caption {
  const tasks = [...(workchart?.delegates.values() ?? [])].filter(
    (delegate) => delegate.chart === chart.name && showsTask(place, delegate),
  );
  const hasArrow = ({ action }: Timer): boolean =>
    chart.actions.some(
      ({ name, rules }) => name === action && rules.some((rule) => sourcesOf(rule).includes(place)),
    );
  const timers = place.after.filter((timer) => chart.parents.includes(place) || !hasArrow(timer));
  return {
    name: place.label ?? String(place.name),
    details: [
      ...(place.hold ? ['hold: clocks stop'] : []),
      ...tasks.map((task) => [`task: ${task.name}`, ...taskTerms(task)].join(', ')),
      ...place.launch.map((launch) => `runs ${launchedName(launch)}`),
      ...timers.map((timer) => `${timer.action} ${timerInWords(timer)}`),
    ],
  };
}

export function transitionCaption(
  action: Action,
  rule: Rule,
  from: Flowstate,
): Caption & Pick<Edge, 'timer' | 'auto' | 'resume'> {
  const { auto, resume } = rule;
  const timers = from.after.filter((timer) => timer.action === action.name);
  const isFirst = from.states.every((state) => action.rulesFrom.get(state)?.[0] === rule);
  const guard = rule.conditions.map(conditionName).join(' and ') || (isFirst || auto ? '' : 'else');
  return {
    name: rule.label ?? action.name,
    details: [
      ...(auto ? ['automatic'] : []),
      ...(guard ? [`[${guard}]`] : []),
      ...timers.map(timerInWords),
      ...(resume ? ['resumes the last state'] : []),
    ],
    timer: timers.length > 0,
    auto,
    resume,
  };
}
