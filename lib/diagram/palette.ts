import type { GraphNode } from './graph';

export const COLOURS = {
  canvas: '#ffffff',
  frame: '#d8dee8',
  surface: '#f6f8fb',
  border: '#aab4c4',
  line: '#7a8699',
  text: '#1b2433',
  muted: '#566175',
  accent: '#2f5bd7',
  accentSoft: '#e6edff',
  danger: '#c0322b',
  onAccent: '#ffffff',
} as const;

export interface Paint {
  readonly fill: string;
  readonly stroke: string;
  readonly text: string;
  readonly detail: string;
}

const solid = (fill: string): Paint => ({
  fill,
  stroke: fill,
  text: COLOURS.onAccent,
  detail: COLOURS.onAccent,
});

export const PAINTS = {
  plain: { fill: COLOURS.surface, stroke: COLOURS.border, text: COLOURS.text, detail: COLOURS.muted },
  visited: { fill: COLOURS.accentSoft, stroke: COLOURS.accent, text: COLOURS.text, detail: COLOURS.muted },
  current: solid(COLOURS.accent),
  failed: solid(COLOURS.danger),
} as const;

export function paintOf({ shape, mark }: GraphNode): Paint {
  if (shape !== 'start' && shape !== 'end' && shape !== 'fork') return PAINTS[mark ?? 'plain'];
  return solid(mark === undefined ? COLOURS.muted : PAINTS[mark].stroke);
}
