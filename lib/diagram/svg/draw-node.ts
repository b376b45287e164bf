import type { Graph, GraphNode } from '../graph';
import { COLOURS, paintOf } from '../palette';
import { type Attributes, element } from '../xml';
import { badgeWidth, countText, nodeSize, nodeText } from './measure';
import type { Point, Size } from './text-block';

const CORNER = 9;

function box({ x, y }: Point, { width, height }: Size, rx: number, look: Attributes): string {
  return element('rect', { x: x - width / 2, y: y - height / 2, width, height, rx, ...look });
}

/** A diamond, drawn out sideways as far as its text needs. */
function lozenge({ x, y }: Point, { width, height }: Size, look: Attributes): string {
  const [across, up] = [width / 2, height / 2];
  const flat = across - 12;
  const corners = [
    [-across, 0],
    [-flat, -up],
    [flat, -up],
    [across, 0],
    [flat, up],
    [-flat, up],
  ] as const;
  const points = corners
    .map(([right, down]) => `${(x + right).toFixed(1)},${(y + down).toFixed(1)}`)
    .join(' ');
  return element('polygon', { points, 'stroke-linejoin': 'round', ...look });
}

function outline(node: GraphNode, middle: Point, size: Size): string {
  const { fill, stroke } = paintOf(node);
  const look = {
    class: 'fc-shape',
    fill,
    stroke,
    'stroke-width': node.mark === 'visited' ? 1.5 : 1,
    'stroke-dasharray': node.hold ? '5 3' : undefined,
  };
  const ring = { class: 'fc-ring', fill: 'none', stroke };
  const inset = (by: number): Size => ({ width: size.width - 2 * by, height: size.height - 2 * by });
  switch (node.shape) {
    case 'choice':
      return lozenge(middle, size, look);
    case 'end':
      return box(middle, size, size.height / 2, ring) + box(middle, inset(4), size.height / 2, look);
    case 'any':
    case 'start':
    case 'fork':
    case 'wait':
      return box(middle, size, Math.min(size.width, size.height, 48) / 2, look);
    default: {
      const inner = { ...ring, stroke: node.mark === 'current' ? COLOURS.onAccent : stroke };
      return box(middle, size, CORNER, look) + (node.final ? box(middle, inset(3), CORNER - 3, inner) : '');
    }
  }
}

function badge(count: number, middle: Point, width: number): string {
  const [fill, ink] = count === 0 ? [COLOURS.frame, COLOURS.text] : [COLOURS.text, COLOURS.canvas];
  return element(
    'g',
    { class: count === 0 ? 'fc-count fc-empty' : 'fc-count' },
    box(middle, { width, height: 19 }, 9.5, { fill }),
    element(
      'text',
      { x: middle.x, y: middle.y + 4, 'font-size': 11, 'font-weight': 600, fill: ink },
      countText(count),
    ),
  );
}

export function drawNode(node: GraphNode, middle: Point, direction: Graph['direction']): string {
  const { shape, final, hold, mark, state, count, href } = node;
  const size = nodeSize(node, direction);
  const room = badgeWidth(node);
  const classes = ['node', shape, final && 'final', hold && 'hold', mark]
    .filter(Boolean)
    .map((name) => `fc-${name}`);
  const drawn = element(
    'g',
    { class: classes.join(' '), 'data-state': state?.toString() },
    outline(node, middle, size),
    nodeText(node).draw({ ...middle, x: middle.x - (room && room / 2 + 1) }, paintOf(node)),
    count === undefined ? '' : badge(count, { ...middle, x: middle.x + (size.width - room) / 2 - 10 }, room),
  );
  return href === undefined ? drawn : element('a', { href }, drawn);
}
