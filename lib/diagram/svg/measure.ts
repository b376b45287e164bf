import type { Edge, Graph, GraphNode, Group } from '../graph';
import { type Size, TextBlock, textWidth } from './text-block';

export const nodeText = (node: GraphNode): TextBlock =>
  new TextBlock(
    node,
    node.shape === 'choice' || node.shape === 'any' ? { size: 11 } : { size: 13, bold: true },
  );

export const edgeText = (edge: Edge): TextBlock => new TextBlock(edge, { size: 12 });

export const groupText = ({ name, details }: Group): TextBlock =>
  new TextBlock(details ? { name, details } : { name: '', details: [name] }, { size: 12, bold: true });

export const countText = (count: number): string => count.toLocaleString('en-US');

/** Room for three digits at least, so that small changes of a count move nothing. */
export function badgeWidth({ count }: GraphNode): number {
  return count === undefined
    ? 0
    : Math.ceil(textWidth(countText(count).padStart(3, '0'), { size: 11, bold: true })) + 10;
}

export function nodeSize(node: GraphNode, direction: Graph['direction']): Size {
  const { width, height } = nodeText(node);
  switch (node.shape) {
    case 'start':
      return { width: 14, height: 14 };
    case 'end':
      return { width: 20, height: 20 };
    case 'fork':
      return direction === 'down' ? { width: 72, height: 5 } : { width: 5, height: 56 };
    case 'choice':
      return width === 0 ? { width: 24, height: 24 } : { width: width + 32, height: height + 14 };
    case 'any':
      return { width: width + 20, height: height + 10 };
    default:
      return {
        width: Math.max(76, width + badgeWidth(node) + (node.shape === 'wait' ? 44 : 32)),
        height: height + 22,
      };
  }
}
