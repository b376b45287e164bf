import type * as Viz from '@viz-js/viz' with { 'resolution-mode': 'import' };
import { clusterEnds, type Graph, type GraphNode, nestedLines, parentSettings } from '../graph';
import { edgeText, groupText, nodeSize } from './measure';
import type { Point, Size } from './text-block';

export interface Box extends Point, Size {}

export interface EdgePath {
  /** A start, then three points for each cubic curve. */
  readonly points: readonly Point[];
  readonly tip: Point;
  readonly label: Point | undefined;
}

/** Where everything goes, in the order of the graph's lists. A node's point is its middle, a group's its corner. */
export interface Layout extends Size {
  readonly nodes: readonly Point[];
  readonly edges: readonly EdgePath[];
  readonly groups: readonly Box[];
}

type GraphvizAttributes = Readonly<Partial<Record<'id' | 'pos' | 'lp' | 'bb', string>>>;

const POINTS_PER_INCH = 72;
const CACHED_LAYOUTS = 100;
/** With more arrows than this beyond one for each node, routing curves takes seconds, so lines are straight. */
const MAX_CURVED_EXTRA_EDGES = 60;
const EFFORT = {
  full: 'nslimit=20 mclimit=2',
  quick: 'nslimit=0.2 mclimit=0.1 remincross=false splines=line',
};
const OUTLINES: Partial<Record<GraphNode['shape'], string>> = { start: 'circle', end: 'circle' };

const layouts = new Map<string, Layout>();
let graphviz: Promise<Viz.Viz> | undefined;

const blank = (width: number, height: number): string =>
  `<<table border="0" cellspacing="0" cellpadding="0"><tr><td width="${width}" height="${height}"></td></tr></table>>`;

/** Graphviz gets sizes and no text, so it has nothing to misread, and equal shapes share a layout. */
function skeletonOf(graph: Graph): string {
  const down = graph.direction === 'down';
  const ids = new Map(graph.nodes.map((node, index) => [node, `n${index}`]));
  const nodes = nestedLines(graph, {
    node(node) {
      const { width, height } = nodeSize(node, graph.direction);
      const shape = OUTLINES[node.shape] ?? (node.shape === 'choice' && node.name === '' ? 'diamond' : 'box');
      const size = `width=${(width / POINTS_PER_INCH).toFixed(3)} height=${(height / POINTS_PER_INCH).toFixed(3)}`;
      return `${ids.get(node)} [id=${ids.get(node)} shape=${shape} ${size}]`;
    },
    open(group) {
      const { width, height } = groupText(group);
      return `subgraph cluster_${group.id} { id=g${graph.groups.indexOf(group)} margin=14 label=${blank(width, height)}`;
    },
    close: '}',
  });
  const entered = new Set<GraphNode>();
  const edges = graph.edges.map((edge, index) => {
    // The first way into each node makes up the main line, which is kept straight.
    const weight = entered.has(edge.to) ? 1 : 6;
    entered.add(edge.to);
    const { width, height } = edgeText(edge);
    const label = width > 0 ? ` label=${blank(width + 12, height + 4)}` : '';
    const { from, to, fromGroup, toGroup } = edge;
    // An arrow that resumes is laid out backwards, so that its hold comes after the box and not beside it.
    const isBack = edge.resume && toGroup;
    const laid = isBack ? { ...edge, from: to, to: from, fromGroup: toGroup, toGroup: fromGroup } : edge;
    const attributes = [
      `id=e${index} weight=${weight}${label}${isBack ? ' dir=back' : ''}`,
      ...clusterEnds(laid),
    ];
    return `${ids.get(laid.from)} -> ${ids.get(laid.to)} [${attributes.join(' ')}]`;
  });
  return [
    `digraph { rankdir=${down ? 'TB' : 'LR'} nodesep=0.36 ranksep=${down ? 0.42 : 0.36} labeljust=l`,
    ...parentSettings(graph),
    EFFORT[graph.edges.length - graph.nodes.length > MAX_CURVED_EXTRA_EDGES ? 'quick' : 'full'],
    'node [label="" fixedsize=true] edge [arrowsize=0.75]',
    ...nodes,
    ...edges,
    '}',
  ].join('\n');
}

function readLayout(graph: Graph, json: string): Layout {
  const {
    bb = '',
    objects = [],
    edges = [],
  } = JSON.parse(json) as GraphvizAttributes & Record<'objects' | 'edges', GraphvizAttributes[] | undefined>;
  const placed = new Map([...objects, ...edges].map((each) => [each.id, each]));
  const numbers = (text = ''): number[] => text.split(',').map(Number);
  const [left = 0, bottom = 0, right = 0, top = 0] = numbers(bb);
  const point = (text?: string): Point => {
    const [x = 0, y = 0] = numbers(text);
    return { x: x - left, y: top - y };
  };
  return {
    width: right - left,
    height: top - bottom,
    nodes: graph.nodes.map((_, index) => point(placed.get(`n${index}`)?.pos)),
    edges: graph.edges.map((_, index) => {
      const { pos = '', lp } = placed.get(`e${index}`) ?? {};
      const [tip = '', ...points] = pos.split(' ');
      return {
        tip: point(tip.slice('e,'.length)),
        points: (tip.startsWith('s,') ? points.reverse() : points).map(point),
        label: lp === undefined ? lp : point(lp),
      };
    }),
    groups: graph.groups.map((_, index) => {
      const [x1 = 0, y1 = 0, x2 = 0, y2 = 0] = numbers(placed.get(`g${index}`)?.bb);
      return { ...point(`${x1},${y2}`), width: x2 - x1, height: y2 - y1 };
    }),
  };
}

export async function layOut(graph: Graph): Promise<Layout> {
  const skeleton = skeletonOf(graph);
  const known = layouts.get(skeleton);
  if (known) return known;
  graphviz ??= (module.require('@viz-js/viz') as typeof Viz).instance();
  const layout = readLayout(graph, (await graphviz).renderString(skeleton, { format: 'json0' }));
  if (layouts.size >= CACHED_LAYOUTS) layouts.clear();
  layouts.set(skeleton, layout);
  return layout;
}
