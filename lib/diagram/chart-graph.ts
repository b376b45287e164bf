import type { Model } from '../mixin/model';
import { taskTerms } from './chart-captions';
import { ChartDrawing } from './chart-drawing';
import { ChartTrail } from './chart-trail';
import type { Graph, GraphNode } from './graph';
import { nodeId } from './node-id';
import type { DiagramOptions } from './options';

function drawTasks({ workchart }: Model): Pick<Graph, 'nodes' | 'edges' | 'groups'> {
  const nodes = [...(workchart?.delegates.values() ?? [])].map((task, position): GraphNode => {
    const details = [['task', ...taskTerms(task)].join(', ')];
    return { id: nodeId(position), shape: 'state', name: task.name, details };
  });
  return { nodes, edges: [], groups: [] };
}

/** A class with no states is drawn as its tasks. */
export function chartGraph(model: Model, entity: object | undefined, options: DiagramOptions): Graph {
  const chart =
    options.chart === undefined
      ? (model.charts.find(({ name }) => name === '') ?? model.charts[0])
      : model.chart(options.chart);
  const { nodes, edges, groups } = chart
    ? new ChartDrawing(model, chart, new ChartTrail(chart, entity, options.history), options)
    : drawTasks(model);
  return {
    kind: 'chart',
    title: options.title ?? (chart?.name ? `${model.name} (${chart.name})` : model.name),
    direction: options.direction ?? 'right',
    nodes,
    edges,
    groups,
  };
}
