import {
  type Edge,
  type Graph,
  type GraphNode,
  type Group,
  linesOf,
  linesWithCount,
  nestedLines,
} from './graph';
import { graphOf } from './graph-of';
import type { DiagramOptions, DiagramSubject } from './options';
import { COLOURS, PAINTS } from './palette';
import { oneLine } from './words';

/**
 * Mermaid reads a label as its own syntax, then as Markdown, then as HTML. So all but what is known to be
 * harmless becomes a character code. The word "direction" is a statement wherever it stands.
 */
const SYNTAX =
  /[^\p{L}\p{M}\p{N} ,()/?'_.[\]-]|(?<![\p{L}\p{N}])[_.-]|_(?![\p{L}\p{N}])|(?<=^\d+)[.)]|(?<=www)\.|\[(?=[[\]]|[ x]\])|(?<=\])[([]|d(?=irection)/giu;

const escape = (text: string): string =>
  oneLine(text).replace(SYNTAX, (found) => `#${found.codePointAt(0)};`);
const label = (lines: readonly string[]): string => lines.map(escape).join('<br>') || '#32;';

function highlights({ nodes }: Graph, canMark: (node: GraphNode) => boolean): string[] {
  return (['visited', 'current', 'failed'] as const).flatMap((mark) => {
    const ids = nodes.filter((node) => node.mark === mark && canMark(node)).map(({ id }) => id);
    const { fill, stroke, text } = PAINTS[mark];
    if (ids.length === 0) return [];
    return [`classDef ${mark} fill:${fill},stroke:${stroke},color:${text}`, `class ${ids.join(',')} ${mark}`];
  });
}

function stateArrow(edge: Edge): string {
  const { from, to, fromGroup = from, toGroup = to } = edge;
  // A choice has no label of its own in Mermaid.
  const lines = [...linesOf(edge), ...(to.shape === 'choice' ? [`${to.name}?`] : [])];
  return `${from.shape === 'start' ? '[*]' : fromGroup.id} --> ${toGroup.id}${lines.length > 0 ? `: ${label(lines)}` : ''}`;
}

function stateDiagram(graph: Graph): string[] {
  // Mermaid takes [*] for the start of the block that it is written in.
  const isEntry = ({ from }: Edge): boolean => from.shape === 'start' && from.group !== undefined;
  const declare = (node: GraphNode): string[] => {
    if (node.shape === 'start') return [];
    if (node.shape === 'choice') return [`state ${node.id} <<choice>>`];
    const text = label(linesWithCount(node));
    return [text === node.id ? node.id : `state "${text}" as ${node.id}`];
  };
  const entryOf = (node: GraphNode): string[] =>
    graph.edges.filter((edge) => edge.from === node && isEntry(edge)).map(stateArrow);
  const open = (parent: Group): string => {
    // The title of a box has room for one line.
    const text = label([linesOf(parent).join(' / ')]);
    return text === parent.id ? `state ${parent.id} {` : `state "${text}" as ${parent.id} {`;
  };
  // Mermaid lays out the arrows of a box as if they left the state that it declares first.
  const exits = graph.edges.flatMap(({ from, fromGroup }) => (fromGroup ? [from] : []));
  const nodes = [...new Set([...exits, ...graph.nodes])];
  return [
    `direction ${graph.direction === 'down' ? 'TB' : 'LR'}`,
    ...nestedLines(
      { ...graph, nodes },
      { node: (node) => [...declare(node), ...entryOf(node)], open, close: '}' },
    ),
    ...graph.edges.filter((edge) => !isEntry(edge)).map(stateArrow),
    ...graph.nodes.filter(({ final }) => final).map(({ id }) => `${id} --> [*]`),
    ...highlights(graph, ({ shape }) => shape === 'state'),
  ];
}

function flowchartNode(node: GraphNode): string {
  const text = `"${label(linesOf(node))}"`;
  const shapes = {
    start: '(("start"))',
    end: '((("end")))',
    fork: '{{"and"}}',
    choice: `{${text}}`,
    wait: `([${text}])`,
    step: `(${text})`,
    state: `(${text})`,
    any: `([${text}])`,
  };
  return node.id + shapes[node.shape];
}

function flowchart(graph: Graph): string[] {
  const taken = graph.edges.flatMap(({ visited }, index) => (visited ? [index] : []));
  return [
    ...nestedLines(graph, {
      node: flowchartNode,
      open: ({ id, name }) => `subgraph ${id} ["${label([name])}"]`,
      close: 'end',
    }),
    ...graph.edges.map(({ from, to, name }) => `${from.id} -->${name && `|"${label([name])}"|`} ${to.id}`),
    ...(taken.length > 0 ? [`linkStyle ${taken.join(',')} stroke:${COLOURS.accent},stroke-width:2px`] : []),
    ...highlights(graph, () => true),
  ];
}

/**
 * A Mermaid state diagram of a class or entity, or a Mermaid flowchart of an operation or run.
 *
 * @example
 * toMermaid(order, { history: await flow.history(order) });
 */
export function toMermaid(subject: DiagramSubject, options: DiagramOptions = {}): string {
  const graph = graphOf(subject, options);
  const [header, body] =
    graph.kind === 'chart'
      ? ['stateDiagram-v2', stateDiagram(graph)]
      : [`flowchart ${graph.direction === 'down' ? 'TB' : 'LR'}`, flowchart(graph)];
  return `${[header, `accTitle: ${label([graph.title])}`, ...body].join('\n  ')}\n`;
}
