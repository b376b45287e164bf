import { InvalidArgument } from '../errors';
import type { Action, Chart, Flowstate, Rule, Timer } from '../flowchart/chart';
import type { State } from '../flowchart/names';
import type { Model } from '../mixin/model';
import type { Delegate } from '../workchart/compiled-workchart';
import { ChartTrail } from './chart-trail';
import { type Caption, type Edge, type Graph, type GraphNode, NO_CAPTION } from './graph';
import { nodeId } from './node-id';
import type { DiagramOptions } from './options';
import { hookName, timeInWords } from './words';

type NodesAndEdges = Pick<Graph, 'nodes' | 'edges'>;

function checkedHref(href: string | undefined): string | undefined {
  const base = 'https://localhost/';
  if (href === undefined || (URL.canParse(href, base) && /^https?:$/.test(new URL(href, base).protocol)))
    return href;
  throw new InvalidArgument(
    `The "link" option gave ${JSON.stringify(href)}. Give a relative address, or one with http or https.`,
  );
}

function dueInWords({ deadline, owners }: Delegate): string[] {
  const time = deadline ?? (owners.length === 1 ? owners[0]?.deadline : undefined);
  return time === undefined || typeof time === 'function' ? [] : [`due in ${timeInWords(time)}`];
}

function timerInWords({ wait, calendar }: Timer): string {
  return `after ${timeInWords(wait)}${calendar ? ' (working time)' : ''}`;
}

function launchedName(launch: unknown): string {
  const { operation = launch } = launch as { operation?: unknown };
  return typeof operation === 'string' ? operation : String((operation as { name?: unknown }).name);
}

function stateDetails({ workchart }: Model, chart: Chart, state: Flowstate): string[] {
  const tasks = [...(workchart?.delegates.values() ?? [])].filter(
    (delegate) => delegate.chart === chart.name && delegate.during?.has(state.name),
  );
  const hasArrow = ({ action }: Timer): boolean =>
    chart.actions.some(({ name, rulesFrom }) => name === action && rulesFrom.has(state));
  return [
    ...tasks.map((task) => [`task: ${task.name}`, ...dueInWords(task)].join(', ')),
    ...state.launch.map((launch) => `runs ${launchedName(launch)}`),
    ...state.after
      .filter((timer) => !hasArrow(timer))
      .map((timer) => `${timer.action} ${timerInWords(timer)}`),
  ];
}

function transitionCaption(action: Action, rule: Rule, from: Flowstate): Caption & { timer: boolean } {
  const timers = from.after.filter((timer) => timer.action === action.name);
  const conditions = rule.conditions.map((hook) => hookName(hook, 'condition')).join(' and ');
  const guard = conditions || (action.rulesFrom.get(from)?.[0] === rule ? '' : 'else');
  return {
    name: rule.label ?? action.name,
    details: [...(guard ? [`[${guard}]`] : []), ...timers.map(timerInWords)],
    timer: timers.length > 0,
  };
}

function drawChart(
  model: Model,
  chart: Chart,
  trail: ChartTrail,
  { counts, link }: DiagramOptions,
): NodesAndEdges {
  const nodes: GraphNode[] = [];
  const add = (node: Omit<GraphNode, 'id'>): GraphNode => {
    nodes.push({ ...node, id: nodeId(nodes.length, node.state) });
    return nodes.at(-1) as GraphNode;
  };
  const addState = (state: State, caption: Caption, final = false): GraphNode =>
    add({
      ...caption,
      shape: 'state',
      state,
      final,
      mark: state === trail.current ? 'current' : trail.visited(state) ? 'visited' : undefined,
      count: counts && (Object.hasOwn(counts, state) ? Number(counts[state] ?? 0) : 0),
      href: checkedHref(link?.(state)),
    });

  const began = trail.visited(chart.init.name);
  const start = add({ ...NO_CAPTION, shape: 'start', mark: began ? 'visited' : undefined });
  const byState = new Map(
    chart.states.map((state) => {
      const caption = { name: state.label ?? String(state.name), details: stateDetails(model, chart, state) };
      return [state, addState(state.name, caption, state.final)];
    }),
  );
  const nodeOf = (state: Flowstate): GraphNode => byState.get(state) as GraphNode;
  const stored = [...(trail.current === undefined ? [] : [trail.current]), ...Object.keys(counts ?? {})];
  for (const state of new Map(stored.reverse().map((each) => [String(each), each])).values()) {
    if (!chart.stateByValue.has(state))
      addState(state, { name: String(state), details: ['not in the chart'] });
  }

  const edgesOf = (action: Action, rule: Rule): Edge[] => {
    const took = (sources: readonly Flowstate[], targets: readonly Flowstate[]): boolean =>
      sources.some((from) => targets.some((to) => trail.took(action.name, from.name, to.name)));
    const into = (to: GraphNode): Edge[] =>
      rule.from.map((from) => ({
        ...transitionCaption(action, rule, from),
        from: nodeOf(from),
        to,
        visited: took([from], rule.to),
      }));
    if (!rule.branch) return into(nodeOf(rule.to[0] as Flowstate));
    const mark = took(rule.from, rule.to) ? 'visited' : undefined;
    const choice = add({ name: hookName(rule.branch, 'branch'), details: [], shape: 'choice', mark });
    const out = rule.to.map((to) => ({
      ...NO_CAPTION,
      from: choice,
      to: nodeOf(to),
      visited: took(rule.from, [to]),
    }));
    return [...into(choice), ...out];
  };
  const edges = chart.actions.flatMap((action) => action.rules.flatMap((rule) => edgesOf(action, rule)));
  return { nodes, edges: [{ ...NO_CAPTION, from: start, to: nodeOf(chart.init), visited: began }, ...edges] };
}

function drawTasks({ workchart }: Model): NodesAndEdges {
  const nodes = [...(workchart?.delegates.values() ?? [])].map((task, position): GraphNode => {
    const details = [['task', ...dueInWords(task)].join(', ')];
    return { id: nodeId(position), shape: 'state', name: task.name, details };
  });
  return { nodes, edges: [] };
}

/** A class with no states is drawn as its tasks. */
export function chartGraph(model: Model, entity: object | undefined, options: DiagramOptions): Graph {
  const chart =
    options.chart === undefined
      ? (model.charts.find(({ name }) => name === '') ?? model.charts[0])
      : model.chart(options.chart);
  return {
    kind: 'chart',
    title: options.title ?? (chart?.name ? `${model.name} (${chart.name})` : model.name),
    direction: options.direction ?? 'right',
    groups: [],
    ...(chart
      ? drawChart(model, chart, new ChartTrail(chart, entity, options.history), options)
      : drawTasks(model)),
  };
}
