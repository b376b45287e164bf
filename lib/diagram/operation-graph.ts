import { childPath, isDurableWait, type Node, type NodeOf, type OperationNode } from '../operations/tree';
import { type Edge, type Graph, type GraphNode, type Group, NO_CAPTION } from './graph';
import { nodeId } from './node-id';
import type { DiagramOptions } from './options';
import type { RunTrail } from './run-trail';
import { blockName, stepCaption, traitsOf } from './step-captions';

/** An arrow that has no target yet. */
interface Loose {
  readonly from: GraphNode;
  readonly name: string;
  /** The run went this way. */
  readonly live: boolean;
}

interface Place {
  readonly path: string;
  readonly group: Group | undefined;
}

const OUTCOMES = ['skipped', 'cancelled', 'undone'];
const anyLive = (arrows: readonly Loose[]): boolean => arrows.some(({ live }) => live);
const childOf = ({ path, group }: Place, index: number): Place => ({ path: childPath(path, index), group });

/** Each method draws a node of the tree after the arrows that lead to it, and returns those that leave it. */
class Drawing {
  readonly nodes: GraphNode[] = [];
  readonly edges: Edge[] = [];
  readonly groups: Group[] = [];
  private finishes: Loose[] = [];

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

  private add(fields: Omit<GraphNode, 'id'>, arrows: readonly Loose[], reached = true): GraphNode {
    const node = { ...fields, id: nodeId(this.nodes.length) };
    this.nodes.push(node);
    this.connect(arrows, node, reached);
    return node;
  }

  private connect(arrows: readonly Loose[], to: GraphNode, reached: boolean): void {
    for (const { from, name, live } of arrows)
      this.edges.push({ from, to, name, details: [], visited: live && reached });
  }

  private junction(
    shape: 'choice' | 'fork',
    name: string,
    { group }: Place,
    arrows: readonly Loose[],
    live = anyLive(arrows),
  ): Loose {
    const from = this.add({ shape, name, details: [], group, mark: live ? 'visited' : undefined }, arrows);
    return { from, name: '', live };
  }

  private node(node: Node, place: Place, arrows: readonly Loose[]): readonly Loose[] {
    if (node.kind === 'finish') return this.finish(node, place, arrows);
    if (node.children.length === 0) {
      return node.kind === 'sequence' ? arrows : this.step(node, place, arrows);
    }
    const plain =
      node.kind === 'parallel' ? node.wait === 'all' : node.kind === 'sequence' || node.kind === 'branch';
    if (plain && traitsOf(node).length === 0) return this.block(node, place, arrows);
    const group = { id: `g${this.groups.length}`, name: blockName(node), group: place.group };
    this.groups.push(group);
    if (this.trail.outcome(place.path) !== 'skipped') return this.block(node, { ...place, group }, arrows);
    const unused = arrows.map((arrow) => ({ ...arrow, live: false }));
    const around = arrows.filter(({ live }) => live).map((arrow) => ({ ...arrow, name: 'skipped' }));
    return [...this.block(node, { ...place, group }, unused), ...around];
  }

  private block(node: Node, place: Place, arrows: readonly Loose[]): readonly Loose[] {
    switch (node.kind) {
      case 'branch':
        return this.branch(node, place, arrows);
      case 'repeat':
        return this.repeat(node, place, arrows);
      case 'parallel':
        return this.parallel(node, place, arrows);
      case 'operation':
        return this.body(node, place, arrows);
      case 'detach': {
        const fork = this.junction('fork', '', { ...place, group: place.group?.group }, arrows);
        this.body(node, place, [fork]);
        return [fork];
      }
      default:
        return this.sequence(node, place, arrows);
    }
  }

  private step(node: Node, { path, group }: Place, arrows: readonly Loose[]): Loose[] {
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

  private sequence(node: Node, place: Place, arrows: readonly Loose[]): readonly Loose[] {
    return node.children.reduce(
      (before, child, index) => this.node(child, childOf(place, index), before),
      arrows,
    );
  }

  /** What a `finish` inside it leaves. */
  private body(node: Node, place: Place, arrows: readonly Loose[]): Loose[] {
    const outer = this.finishes;
    this.finishes = [];
    const last = [...this.sequence(node, place, arrows), ...this.finishes];
    this.finishes = outer;
    return last;
  }

  private finish(node: Node, place: Place, arrows: readonly Loose[]): Loose[] {
    const taken = this.trail.passed(place.path);
    if (!node.if && !node.unless) {
      this.finishes.push(...this.step(node, place, arrows));
      return [];
    }
    const choice = this.junction('choice', node.name, place, arrows);
    this.finishes.push({ ...choice, name: 'yes', live: taken });
    return [{ ...choice, name: 'no', live: choice.live && !taken }];
  }

  private branch(node: NodeOf<'branch'>, place: Place, arrows: readonly Loose[]): Loose[] {
    const choice = this.junction('choice', node.name, place, arrows);
    const taken = node.children.map((_, index) => this.trail.reached(childPath(place.path, index)));
    const passed = choice.live && !taken.includes(true);
    const cases = node.children.flatMap((child, index) => {
      const name = node.labels[index] ?? '';
      return this.node(child, childOf(place, index), [
        { ...choice, name, live: choice.live && taken[index] === true },
      ]);
    });
    return node.labels.includes('otherwise')
      ? cases
      : [...cases, { ...choice, name: 'otherwise', live: passed }];
  }

  private repeat(node: Node, place: Place, arrows: readonly Loose[]): Loose[] {
    const first = this.nodes.length;
    const choice = this.junction('choice', '', place, this.sequence(node, place, arrows));
    this.connect(
      [{ ...choice, name: 'again' }],
      this.nodes[first] as GraphNode,
      this.trail.looped(place.path),
    );
    return [{ ...choice, name: 'done' }];
  }

  private parallel(node: NodeOf<'parallel'>, place: Place, arrows: readonly Loose[]): Loose[] {
    const fork = this.junction('fork', '', place, arrows);
    const ends = node.children.map((child, index) => this.node(child, childOf(place, index), [fork]));
    return [
      this.junction(
        'fork',
        '',
        place,
        ends.flat(),
        node.wait === 'all' ? ends.every(anyLive) : ends.some(anyLive),
      ),
    ];
  }
}

export function operationGraph(root: OperationNode, trail: RunTrail, options: DiagramOptions): Graph {
  const drawing = new Drawing(trail);
  drawing.operation(root);
  const { nodes, edges, groups } = drawing;
  return {
    kind: 'operation',
    title: options.title ?? root.name,
    direction: options.direction ?? 'down',
    nodes,
    edges,
    groups,
  };
}
