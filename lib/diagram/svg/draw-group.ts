import type { Group } from '../graph';
import { COLOURS, PAINTS } from '../palette';
import { element } from '../xml';
import type { Box } from './layout';
import { groupText } from './measure';

export function drawFrame({ state, hasCurrent }: Group, box: Box): string {
  const isParent = state !== undefined;
  const look = {
    rx: 12,
    fill: 'none',
    stroke: hasCurrent ? COLOURS.accent : COLOURS.border,
    'stroke-dasharray': isParent ? undefined : '3 4',
  };
  return element(
    'g',
    {
      class: `fc-group${isParent ? ' fc-parent' : ''}${hasCurrent ? ' fc-active' : ''}`,
      'data-parent': state?.toString(),
    },
    element('rect', { class: 'fc-shape', ...box, ...look }),
  );
}

/** It has a ground of its own, as arrows into the group pass under it. */
export function drawTag(group: Group, { x, y }: Box): string {
  const text = groupText(group);
  const [width, height] = [text.width + 14, text.height + 4];
  const look = { rx: 6, fill: COLOURS.surface, stroke: COLOURS.frame };
  return element(
    'g',
    { class: 'fc-tag' },
    element('rect', { class: 'fc-shape', x, y, width, height, ...look }),
    text.draw({ x: x + width / 2, y: y + height / 2 }, PAINTS.plain),
  );
}
