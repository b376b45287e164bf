import {
  clusterEnds,
  type Edge,
  type GraphNode,
  type Group,
  parentSettings,
  linesOf,
  linesWithCount,
  nestedLines,
} from './graph';
import { graphOf } from './graph-of';
import type { DiagramOptions, DiagramSubject } from './options';
import { COLOURS, paintOf } from './palette';
import { oneLine } from './words';

const SHAPES: Readonly<Record<GraphNode['shape'], string>> = {
  state: '',
  any: ', style="rounded,filled,dotted", fontsize=10, height=0.3',
  step: '',
  wait: ', style="rounded,filled,dashed"',
  choice: ', shape=diamond, style=filled, margin=0.02, fontsize=10',
  start: ', shape=circle, width=0.16, height=0.16',
  end: ', shape=doublecircle, width=0.14, height=0.14',
  fork: ', style=filled, width=0.14, height=0.14',
};

/** Graphviz reads entities and backslash codes in a plain string too. */
function quote(...lines: string[]): string {
  const escaped = lines.map((line) => oneLine(line).replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;'));
  return `"${escaped.join('\\n')}"`;
}

function nodeLine(node: GraphNode): string {
  const { fill, stroke, text } = paintOf(node);
  const paint = `fillcolor="${fill}", color="${stroke}", fontcolor="${text}"`;
  const link =
    node.href === undefined ? '' : `, URL=${quote(node.href.replace(/["<>\\]/g, encodeURIComponent))}`;
  return `${node.id} [label=${quote(...linesWithCount(node))}${SHAPES[node.hold ? 'wait' : node.shape]}${node.final ? ', peripheries=2' : ''}, ${paint}${link}];`;
}

function edgeLine(edge: Edge): string {
  const lines = linesOf(edge);
  const attributes = [
    ...(lines.length > 0 ? [`label=${quote(...lines)}`] : []),
    ...(edge.timer ? ['style=dashed'] : edge.auto ? ['style=dotted'] : []),
    ...clusterEnds(edge),
    ...(edge.visited ? [`color="${COLOURS.accent}"`, 'penwidth=2'] : []),
  ];
  return `${edge.from.id} -> ${edge.to.id}${attributes.length > 0 ? ` [${attributes.join(', ')}]` : ''};`;
}

function clusterLine(group: Group): string {
  const style = group.state === undefined ? 'rounded,dashed' : 'rounded';
  const colour = group.hasCurrent ? COLOURS.accent : COLOURS.border;
  return `subgraph cluster_${group.id} { label=${quote(...linesOf(group))}; style="${style}"; color="${colour}";`;
}

/**
 * A diagram in Graphviz's DOT language.
 *
 * @example
 * writeFileSync('order.dot', toDot(Order));
 */
export function toDot(subject: DiagramSubject, options: DiagramOptions = {}): string {
  const graph = graphOf(subject, options);
  const body = [
    `graph [rankdir=${graph.direction === 'down' ? 'TB' : 'LR'}, fontname="Helvetica", fontsize=10, ${['labeljust=l', ...parentSettings(graph)].join(', ')}];`,
    'node [shape=box, style="rounded,filled", fontname="Helvetica", fontsize=12];',
    `edge [color="${COLOURS.line}", fontcolor="${COLOURS.text}", fontname="Helvetica", fontsize=10, arrowsize=0.7];`,
    ...nestedLines(graph, { node: nodeLine, open: clusterLine, close: '}' }),
    ...graph.edges.map(edgeLine),
  ];
  // Graphviz copies a graph's name into SVG with little escaping.
  const name = graph.title.replace(/[^\p{L}\p{N}_]+/gu, ' ');
  return `digraph ${quote(name)} {\n  ${body.join('\n  ')}\n}\n`;
}
