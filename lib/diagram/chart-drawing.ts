import { InvalidArgument } from '../errors';
import type { Action, Chart, Flowstate, Rule } from '../flowchart/chart';
import type { State } from '../flowchart/names';
import type { Model } from '../mixin/model';
import { sourcesOf, stateCaption, transitionCaption } from './chart-captions';
import type { ChartTrail } from './chart-trail';
import { type Caption, type Edge, type GraphNode, type Group, NO_CAPTION } from './graph';
import { nodeId } from './node-id';
import type { DiagramOptions } from './options';
import { hookName } from './words';

/** What an arrow starts or ends at: a node, or a state or parent of the chart. */
type End = GraphNode | Flowstate;
type Look = Omit<Edge, 'from' | 'to'>;

function checkedHref(href: string | undefined): string | undefined {
  const base = 'https://localhost/';
  if (href === undefined || (URL.canParse(href, base) && /^https?:$/.test(new URL(href, base).protocol)))
    return href;
  throw new InvalidArgument(
    `The "link" option gave ${JSON.stringify(href)}. Give a relative address, or one with http or https.`,
  );
}

/** The nodes, arrows and boxes of one chart. */
export class ChartDrawing {
  readonly nodes: GraphNode[] = [];
  readonly edges: Edge[] = [];
  readonly groups: Group[] = [];
  private readonly stateNodes = new Map<End, GraphNode>();
  private readonly boxes = new Map<End | undefined, Group>();

  constructor(
    private readonly model: Model,
    private readonly chart: Chart,
    private readonly trail: ChartTrail,
    private readonly options: DiagramOptions,
  ) {
    const starts = [...new Set([chart.init, ...(chart.startsIn ?? [])])];
    const began =
      starts.find(({ name }) => trail.took(null, null, name)) ??
      starts.find(({ name }) => trail.visited(name));
    const start = this.addNode({ ...NO_CAPTION, shape: 'start', mark: began && 'visited' });
    for (const parent of chart.parents.toSorted((a, b) => a.lineage.length - b.lineage.length))
      this.addBox(parent);
    for (const state of chart.states)
      this.stateNodes.set(state, this.addState(state.name, stateCaption(model, chart, state), state));
    this.addUnknownStates();

    for (const state of starts) this.addArrow(start, state, { ...NO_CAPTION, visited: state === began });
    for (const action of chart.actions) for (const rule of action.rules) this.addTransition(action, rule);
  }

  private nextId(state?: State): string {
    return nodeId(this.nodes.length + this.groups.length, state);
  }

  private addNode(node: Omit<GraphNode, 'id'>): GraphNode {
    this.nodes.push({ ...node, id: this.nextId(node.state) });
    return this.nodes.at(-1) as GraphNode;
  }

  private addState(state: State, caption: Caption, known?: Flowstate): GraphNode {
    const { counts, link } = this.options;
    return this.addNode({
      ...caption,
      shape: 'state',
      state,
      final: known?.final ?? false,
      hold: known?.hold ?? false,
      group: this.boxes.get(known?.lineage[1]),
      mark: state === this.trail.current ? 'current' : this.trail.visited(state) ? 'visited' : undefined,
      count: counts && (Object.hasOwn(counts, state) ? Number(counts[state] ?? 0) : 0),
      href: checkedHref(link?.(state)),
    });
  }

  private addUnknownStates(): void {
    const { current } = this.trail;
    const stored = [...(current === undefined ? [] : [current]), ...Object.keys(this.options.counts ?? {})];
    for (const state of new Map(stored.reverse().map((each) => [String(each), each])).values()) {
      if (!this.chart.stateByValue.has(state))
        this.addState(state, { name: String(state), details: ['not in the chart'] });
    }
  }

  private addBox(parent: Flowstate): void {
    const box = {
      ...stateCaption(this.model, this.chart, parent),
      id: this.nextId(parent.name),
      state: parent.name,
      group: this.boxes.get(parent.lineage[1]),
      hasCurrent: parent.states.some(({ name }) => name === this.trail.current),
    };
    this.groups.push(box);
    this.boxes.set(parent, box);
  }

  private addTransition(action: Action, rule: Rule): void {
    const took = (sources: readonly Flowstate[], targets: readonly Flowstate[]): boolean =>
      sources.some((from) => targets.some((to) => this.trail.took(action.name, from.name, to.name)));
    const sources = sourcesOf(rule);
    const leadTo = (end: End): void => {
      for (const from of sources) {
        const visited = took(from.states, rule.to);
        this.addArrow(from, end, { ...transitionCaption(action, rule, from), visited });
      }
    };
    const [target, ...others] = rule.declared.to as [Flowstate, ...Flowstate[]];
    const isFromOutside = !rule.from.some(({ lineage }) => lineage.includes(target));
    if (!rule.branch || (rule.resume && others.length === 0 && isFromOutside)) return leadTo(target);

    const targets = rule.resume ? rule.to : rule.declared.to;
    const ends = [...sources, ...targets];
    const around = target.lineage.find(
      (parent) => this.boxes.has(parent) && ends.every(({ lineage }) => lineage.includes(parent)),
    );
    const choice = this.addNode({
      name: rule.resume ? 'last state' : hookName(rule.branch, 'branch'),
      details: [],
      shape: 'choice',
      group: this.boxes.get(around),
      mark: took(rule.from, rule.to) ? 'visited' : undefined,
    });
    leadTo(choice);
    for (const to of targets)
      this.addArrow(choice, to, { ...NO_CAPTION, visited: took(rule.from, to.states.slice(0, 1)) });
  }

  /** Whether `outer` is a parent, and `end` is that parent or lies inside it. */
  private encloses(outer: End, end: End): outer is Flowstate {
    const box = this.boxes.get(outer);
    let inner = this.boxes.get(end) ?? (this.stateNodes.get(end) ?? (end as GraphNode)).group;
    while (inner && inner !== box) inner = inner.group;
    return inner !== undefined;
  }

  /** A move inside a parent does not cross its border, so its arrow stays inside the box too. */
  private addArrow(source: End, target: End, look: Look): void {
    const to = this.encloses(target, source) ? (target.states[0] as Flowstate) : target;
    const from = this.encloses(source, to) ? this.anyStateOf(source) : source;
    const [fromGroup, toGroup] = [this.boxes.get(from), this.boxes.get(to)];
    const entry = toGroup && this.entryOf(to as Flowstate);
    // An arrow that resumes comes back from a later state, so it is shortest if it aims at the end of the box.
    const ends = { from: this.lastNodeOf(from), to: entry && !look.resume ? entry : this.lastNodeOf(to) };
    this.edges.push({ ...look, ...ends, fromGroup, toGroup });
  }

  private lastNodeOf(end: End): GraphNode {
    if ('shape' in end) return end;
    const last = end.states.findLast(({ hold }) => !hold) ?? end.states[0];
    return this.stateNodes.get(last as Flowstate) as GraphNode;
  }

  private markerIn(parent: Flowstate, shape: GraphNode['shape']): GraphNode | undefined {
    return this.nodes.find((node) => node.shape === shape && node.group === this.boxes.get(parent));
  }

  private anyStateOf(parent: Flowstate): GraphNode {
    return (
      this.markerIn(parent, 'any') ??
      this.addNode({ name: 'any state', details: [], shape: 'any', group: this.boxes.get(parent) })
    );
  }

  /** The dot that shows which state an arrow into the box leads to. */
  private entryOf(parent: Flowstate): GraphNode {
    const known = this.markerIn(parent, 'start');
    if (known) return known;
    const { name, lineage } = parent.states[0] as Flowstate;
    const visited = this.trail.visited(name);
    const mark = visited ? 'visited' : undefined;
    const entry = this.addNode({ ...NO_CAPTION, shape: 'start', group: this.boxes.get(parent), mark });
    this.addArrow(entry, lineage[lineage.indexOf(parent) - 1] as Flowstate, { ...NO_CAPTION, visited });
    return entry;
  }
}
