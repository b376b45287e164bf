import { type Edge, type Graph, type GraphNode, linesOf } from '../graph';
import { oneLine } from '../words';

const nameOf = ({ name, shape }: GraphNode): string => name || shape;

function nodeInWords(node: GraphNode): string {
  return oneLine(node.count === undefined ? nameOf(node) : `${nameOf(node)}: ${node.count}`);
}

function edgeInWords(edge: Edge): string {
  const caption = linesOf(edge).join(' ');
  return `From ${nameOf(edge.from)} to ${nameOf(edge.to)}${caption && `: ${caption}`}${edge.visited ? ' (taken)' : ''}.`;
}

/** All that the picture shows, for those who cannot see it. */
export function graphInWords({ nodes, edges }: Graph): string {
  const boxes = nodes
    .filter(({ name }) => name !== '')
    .map((node) =>
      [nodeInWords(node), ...node.details, node.final && 'final', node.mark].filter(Boolean).join(', '),
    );
  return oneLine([...boxes.map((words) => `${words}.`), ...edges.map(edgeInWords)].join(' '));
}
