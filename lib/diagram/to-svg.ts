import { InvalidArgument } from '../errors';
import { graphOf } from './graph-of';
import type { DiagramOptions, DiagramSubject } from './options';
import { COLOURS } from './palette';
import { graphInWords } from './svg/describe';
import { drawEdge } from './svg/draw-edge';
import { drawFrame, drawTag } from './svg/draw-group';
import { drawNode } from './svg/draw-node';
import { type Box, layOut, type EdgePath } from './svg/layout';
import type { Point } from './svg/text-block';
import { oneLine } from './words';
import { element, escapeXml } from './xml';

/** Layout holds up the process, for a time that grows faster than the graph. */
const MAX_NODES = 300;
const MAX_EDGES = 600;
const MARGIN = 22;
const FONTS = "system-ui, -apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif";

/**
 * One `<svg>` element, to save as a file or to put in a page. It has no style sheet, script or id.
 *
 * @example
 * const svg = await toSvg(Order, { counts: await flow.countByState(Order), link: (state) => `/orders?state=${state}` });
 */
export async function toSvg(subject: DiagramSubject, options: DiagramOptions = {}): Promise<string> {
  const graph = graphOf(subject, options);
  const { nodes, edges, groups } = graph;
  if (nodes.length > MAX_NODES || edges.length > MAX_EDGES) {
    throw new InvalidArgument(
      `${graph.title} has ${nodes.length} nodes and ${edges.length} arrows, and an SVG takes up to ${MAX_NODES} and ${MAX_EDGES}. Draw it as DOT or Mermaid.`,
    );
  }
  const layout = await layOut(graph);
  const width = Math.ceil(layout.width) + 2 * MARGIN;
  const height = Math.ceil(layout.height) + 2 * MARGIN;
  const canvas = { x: 0.5 - MARGIN, y: 0.5 - MARGIN, width: width - 1, height: height - 1, rx: 12 };
  const content = [
    element('desc', {}, escapeXml(graphInWords(graph))),
    element('rect', { class: 'fc-canvas', ...canvas, fill: COLOURS.canvas, stroke: COLOURS.frame }),
    ...groups.map((group, index) => drawFrame(group, layout.groups[index] as Box)),
    ...edges.map((edge, index) => drawEdge(edge, layout.edges[index] as EdgePath)),
    ...groups.map((group, index) => drawTag(group, layout.groups[index] as Box)),
    ...nodes.map((node, index) => drawNode(node, layout.nodes[index] as Point, graph.direction)),
  ];
  const attributes = {
    xmlns: 'http://www.w3.org/2000/svg',
    class: 'flowchart',
    width,
    height,
    viewBox: `${-MARGIN} ${-MARGIN} ${width} ${height}`,
    // The links inside an image would be hidden from a screen reader.
    role: nodes.some(({ href }) => href !== undefined) ? 'group' : 'img',
    'aria-label': oneLine(graph.title),
    'font-family': FONTS,
    'text-anchor': 'middle',
  };
  return element('svg', attributes, `\n${content.join('\n')}\n`);
}
