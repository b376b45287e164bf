import { InvalidArgument } from '../errors';
import { describeValue } from '../flowchart/definition-reader';
import { isCharted, modelOf } from '../mixin/model';
import type { Run } from '../operations/durable/run-types';
import { chartGraph } from './chart-graph';
import type { Graph } from './graph';
import { operationGraph } from './operation-graph';
import type { DiagramOptions } from './options';
import { RunTrail } from './run-trail';

const isText = (value: unknown): boolean => typeof value === 'string';

const OPTIONS: Readonly<Record<keyof DiagramOptions, [fits: (value: unknown) => boolean, expected: string]>> =
  {
    chart: [isText, "a chart's name"],
    history: [
      Array.isArray,
      'the list that "await flow.history(entity)" or "await flow.runs.history(id)" gives',
    ],
    counts: [
      (value) => typeof value === 'object' && !(value instanceof Promise),
      'what "await flow.countByState(Class)" gives',
    ],
    link: [(value) => typeof value === 'function', 'a function'],
    direction: [(value) => value === 'right' || value === 'down', '"right" or "down"'],
    title: [isText, 'text'],
  };

function checkOptions(options: DiagramOptions): void {
  for (const [name, value] of Object.entries<unknown>({ ...options })) {
    if (!Object.hasOwn(OPTIONS, name)) {
      throw new InvalidArgument(
        `A diagram has no option "${name}". It takes: ${Object.keys(OPTIONS).join(', ')}.`,
      );
    }
    const [fits, expected] = OPTIONS[name as keyof DiagramOptions];
    if (value === undefined || (value !== null && fits(value))) continue;
    throw new InvalidArgument(`The "${name}" of a diagram must be ${expected}, not ${describeValue(value)}.`);
  }
}

export function graphOf(subject: unknown, options: DiagramOptions): Graph {
  checkOptions(options);
  if (typeof subject === 'function') return chartGraph(modelOf(subject), undefined, options);
  const type = (subject as object | null | undefined)?.constructor;
  if (isCharted(type)) return chartGraph(modelOf(type), subject as object, options);

  const { tree, position, operation } = (subject ?? {}) as Partial<Run>;
  const run = Array.isArray(position) ? (subject as Run) : undefined;
  if (tree?.kind === 'operation') return operationGraph(tree, new RunTrail(run, options.history), options);
  throw new InvalidArgument(
    run
      ? `This run does not carry the steps of "${operation}". Pass the very object that flow.runs.get gives, from a flow that has the operation.`
      : `A diagram takes a class with a chart, an instance of one, an operation or a run, not ${describeValue(subject)}.`,
  );
}
