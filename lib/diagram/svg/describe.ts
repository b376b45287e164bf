import { type Edge, type Graph, type GraphNode, type Group, linesOf } from '../graph';
import { oneLine } from '../words';

function nameOf({ name, shape, group }: GraphNode): string {
  const isMarker = group?.state !== undefined && (shape === 'start' || shape === 'any');
  return isMarker ? `${name || shape} of ${group.name}` : name || shape;
}

function parentInWords(parent: Group, { nodes, groups }: Graph): string {
  const members = [...nodes, ...groups].filter(({ group, state }) => group === parent && state !== undefined);
  return `${linesOf(parent).join(', ')}, contains ${members.map(({ name }) => name).join(', ')}.`;
}

function nodeInWords(node: GraphNode): string {
  return oneLine(node.count === undefined ? nameOf(node) : `${nameOf(node)}: ${node.count}`);
}

function edgeInWords(edge: Edge): string {
  const caption = linesOf(edge).join(' ');
  return `From ${edge.fromGroup?.name ?? nameOf(edge.from)} to ${edge.toGroup?.name ?? nameOf(edge.to)}${caption && `: ${caption}`}${edge.visited ? ' (taken)' : ''}.`;
}

/** All that the picture shows, for those who cannot see it. */
export function graphInWords(graph: Graph): string {
  const { nodes, edges, groups } = graph;
  const parents = groups
    .filter(({ state }) => state !== undefined)
    .map((parent) => parentInWords(parent, graph));
  const boxes = nodes
    .filter(({ name, shape }) => name !== '' && shape !== 'any')
    .map((node) =>
      [nodeInWords(node), ...node.details, node.final && 'final', node.mark].filter(Boolean).join(', '),
    );
  return oneLine([...boxes.map((words) => `${words}.`), ...parents, ...edges.map(edgeInWords)].join(' '));
}
