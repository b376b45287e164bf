import { childPath, isDurableWait, type Node, type NodeOf, type OperationNode } from '../operations/tree';
import { type Edge, type Graph, type GraphNode, type Group, NO_CAPTION } from './graph';
import { nodeId } from './node-id';
import type { DiagramOptions } from './options';
import type { RunTrail } from './run-trail';
import { blockName, stepCaption, traitsOf } from './step-captions';

/** An edge that has no target yet. */
interface OpenEdge {
  readonly from: GraphNode;
  readonly name: string;
  /** The run went this way. */
  readonly live: boolean;
}

interface NodeLocation {
  readonly path: string;
  readonly group: Group | undefined;
}

const OUTCOMES = ['skipped', 'cancelled', 'undone'];
const anyLive = (arrows: readonly OpenEdge[]): boolean => arrows.some(({ live }) => live);
const childOf = ({ path, group }: NodeLocation, index: number): NodeLocation => ({
  path: childPath(path, index),
  group,
});

/** Each method draws a node of the tree after the arrows that lead to it, and returns those that leave it. */
class GraphBuilder {
  readonly nodes: GraphNode[] = [];
  readonly edges: Edge[] = [];
  readonly groups: Group[] = [];
  private finishes: OpenEdge[] = [];

  constructor(private readonly trail: RunTrail) {}

  operation(root: OperationNode): void {
    const { known, run } = this.trail;
    const mark = this.trail.position('') ?? (known ? 'visited' : undefined);
    const start = this.add({ ...NO_CAPTION, shape: 'start', mark }, []);
    const last = this.body(root, { path: '', group: undefined }, [
      { from: start, name: '', live: known && mark === 'visited' },
    ]);
    const ended = run ? run.status === 'completed' : anyLive(last);
    this.add({ ...NO_CAPTION, shape: 'end', mark: ended ? 'current' : undefined }, last, ended);
  }

  private add(fields: Omit<GraphNode, 'id'>, arrows: readonly OpenEdge[], reached = true): GraphNode {
    const node = { ...fields, id: nodeId(this.nodes.length) };
    this.nodes.push(node);
    this.connect(arrows, node, reached);
    return node;
  }

  private connect(arrows: readonly OpenEdge[], to: GraphNode, reached: boolean): void {
    for (const { from, name, live } of arrows)
      this.edges.push({ from, to, name, details: [], visited: live && reached });
  }

  private junction(
    shape: 'choice' | 'fork',
    name: string,
    { group }: NodeLocation,
    arrows: readonly OpenEdge[],
    live = anyLive(arrows),
  ): OpenEdge {
    const from = this.add({ shape, name, details: [], group, mark: live ? 'visited' : undefined }, arrows);
    return { from, name: '', live };
  }

  private node(node: Node, location: NodeLocation, arrows: readonly OpenEdge[]): readonly OpenEdge[] {
    if (node.kind === 'finish') return this.finish(node, location, arrows);
    if (node.children.length === 0) {
      return node.kind === 'sequence' ? arrows : this.step(node, location, arrows);
    }
    const plain =
      node.kind === 'parallel' ? node.wait === 'all' : node.kind === 'sequence' || node.kind === 'branch';
    if (plain && traitsOf(node).length === 0) return this.block(node, location, arrows);
    const group = { id: `g${this.groups.length}`, name: blockName(node), group: location.group };
    this.groups.push(group);
    if (this.trail.outcome(location.path) !== 'skipped')
      return this.block(node, { ...location, group }, arrows);
    const unused = arrows.map((arrow) => ({ ...arrow, live: false }));
    const around = arrows.filter(({ live }) => live).map((arrow) => ({ ...arrow, name: 'skipped' }));
    return [...this.block(node, { ...location, group }, unused), ...around];
  }

  private block(node: Node, location: NodeLocation, arrows: readonly OpenEdge[]): readonly OpenEdge[] {
    switch (node.kind) {
      case 'branch':
        return this.branch(node, location, arrows);
      case 'repeat':
        return this.repeat(node, location, arrows);
      case 'parallel':
        return this.parallel(node, location, arrows);
      case 'operation':
        return this.body(node, location, arrows);
      case 'detach': {
        const fork = this.junction('fork', '', { ...location, group: location.group?.group }, arrows);
        this.body(node, location, [fork]);
        return [fork];
      }
      default:
        return this.sequence(node, location, arrows);
    }
  }

  private step(node: Node, { path, group }: NodeLocation, arrows: readonly OpenEdge[]): OpenEdge[] {
    const { trail } = this;
    const { name, details } = stepCaption(node);
    const outcome = OUTCOMES.filter((each) => each === trail.outcome(path));
    const mark = trail.mark(path);
    const shape = isDurableWait(node) ? 'wait' : 'step';
    const fields = { shape, name, details: [...details, ...outcome], group, mark } as const;
    return [
      {
        from: this.add(fields, arrows, trail.reached(path) || mark !== undefined),
        name: '',
        live: trail.passed(path),
      },
    ];
  }

  private sequence(node: Node, location: NodeLocation, arrows: readonly OpenEdge[]): readonly OpenEdge[] {
    return node.children.reduce(
      (before, child, index) => this.node(child, childOf(location, index), before),
      arrows,
    );
  }

  /** What a `finish` inside it leaves. */
  private body(node: Node, location: NodeLocation, arrows: readonly OpenEdge[]): OpenEdge[] {
    const outer = this.finishes;
    this.finishes = [];
    const last = [...this.sequence(node, location, arrows), ...this.finishes];
    this.finishes = outer;
    return last;
  }

  private finish(node: Node, location: NodeLocation, arrows: readonly OpenEdge[]): OpenEdge[] {
    const taken = this.trail.passed(location.path);
    if (!node.if && !node.unless) {
      this.finishes.push(...this.step(node, location, arrows));
      return [];
    }
    const choice = this.junction('choice', node.name, location, arrows);
    this.finishes.push({ ...choice, name: 'yes', live: taken });
    return [{ ...choice, name: 'no', live: choice.live && !taken }];
  }

  private branch(node: NodeOf<'branch'>, location: NodeLocation, arrows: readonly OpenEdge[]): OpenEdge[] {
    const choice = this.junction('choice', node.name, location, arrows);
    const taken = node.children.map((_, index) => this.trail.reached(childPath(location.path, index)));
    const passed = choice.live && !taken.includes(true);
    const cases = node.children.flatMap((child, index) => {
      const name = node.labels[index] ?? '';
      return this.node(child, childOf(location, index), [
        { ...choice, name, live: choice.live && taken[index] === true },
      ]);
    });
    return node.labels.includes('otherwise')
      ? cases
      : [...cases, { ...choice, name: 'otherwise', live: passed }];
  }

  private repeat(node: Node, location: NodeLocation, arrows: readonly OpenEdge[]): OpenEdge[] {
    const first = this.nodes.length;
    const choice = this.junction('choice', '', location, this.sequence(node, location, arrows));
    this.connect(
      [{ ...choice, name: 'again' }],
      this.nodes[first] as GraphNode,
      this.trail.looped(location.path),
    );
    return [{ ...choice, name: 'done' }];
  }

  private parallel(
    node: NodeOf<'parallel'>,
    location: NodeLocation,
    arrows: readonly OpenEdge[],
  ): OpenEdge[] {
    const fork = this.junction('fork', '', location, arrows);
    const ends = node.children.map((child, index) => this.node(child, childOf(location, index), [fork]));
    return [
      this.junction(
        'fork',
        '',
        location,
        ends.flat(),
        node.wait === 'all' ? ends.every(anyLive) : ends.some(anyLive),
      ),
    ];
  }
}

export function operationGraph(root: OperationNode, trail: RunTrail, options: DiagramOptions): Graph {
  const builder = new GraphBuilder(trail);
  builder.operation(root);
  const { nodes, edges, groups } = builder;
  return {
    kind: 'operation',
    title: options.title ?? root.name,
    direction: options.direction ?? 'down',
    nodes,
    edges,
    groups,
  };
}
