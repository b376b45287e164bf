import type { Edge } from '../graph';
import { COLOURS, PAINTS } from '../palette';
import { element } from '../xml';
import type { EdgePath } from './layout';
import { edgeText } from './measure';
import type { Point } from './text-block';

const pair = ({ x, y }: Point): string => `${x.toFixed(1)},${y.toFixed(1)}`;

function arrowhead(base: Point, tip: Point): string {
  const angle = Math.atan2(tip.y - base.y, tip.x - base.x);
  const barb = (turn: number): Point => ({
    x: tip.x - 10 * Math.cos(angle + turn),
    y: tip.y - 10 * Math.sin(angle + turn),
  });
  return `M${pair(tip)}L${pair(barb(0.4))}L${pair(barb(-0.4))}Z`;
}

export function drawEdge(edge: Edge, { points, tip, label }: EdgePath): string {
  const { timer, auto, resume, visited } = edge;
  const classes = ['edge', timer && 'timer', auto && 'auto', resume && 'resume', visited && 'visited'];
  const colour = visited ? COLOURS.accent : COLOURS.line;
  const [start = tip, ...curves] = points;
  return element(
    'g',
    {
      class: classes
        .filter(Boolean)
        .map((name) => `fc-${name}`)
        .join(' '),
    },
    element('path', {
      class: 'fc-line',
      d: `M${pair(start)}C${curves.map(pair).join(' ')}`,
      fill: 'none',
      stroke: colour,
      'stroke-width': visited ? 2.2 : 1.2,
      'stroke-dasharray': timer ? '5 4' : auto ? '2 3' : undefined,
    }),
    element('path', { class: 'fc-arrow', d: arrowhead(curves.at(-1) ?? start, tip), fill: colour }),
    label ? edgeText(edge).draw(label, PAINTS.plain) : '',
  );
}
