import { isPlain } from '../../flowchart/is-object';
import { isStandardSchema, type Schema } from '../../flowchart/schema';
import { modelOf } from '../../mixin/model';
import type { Run } from '../../operations/durable/run-types';
import { locate, type NodeOf } from '../../operations/tree';
import type { WorkItem } from '../../workchart/item';
import { jsonSchemaOf } from '../forms/json-schema-of';
import { Refusal } from '../http/problem';
import type { RequestContext } from '../request-context';
import { aboutRun } from './run-access';

function stepOf(run: Run | null, work: WorkItem): NodeOf<'assign'> | undefined {
  const position = run?.position.find(({ workId }) => workId === work.id);
  const node = run?.tree && position && locate(run.tree, position.path)?.node;
  return node?.kind === 'assign' ? node : undefined;
}

/** The schema of what completing an item takes: its action's input, or the answer that its run waits for. */
export async function workInput(
  context: RequestContext,
  work: WorkItem,
  action?: string,
): Promise<Schema | undefined> {
  if (work.kind === 'entity') return modelOf(work.subject.constructor).actions.get(action ?? '')?.input;
  return stepOf(await context.flow.runs.get((work.subject as Run).id), work)?.input;
}

/**
 * An answer joins its run's data, so whoever approves a payment could also change its amount. Replacing a field
 * that the step does not ask for takes the right to control the run. A Standard Schema decides by itself what passes.
 */
export async function checkAnswer(context: RequestContext, work: WorkItem, input: unknown): Promise<void> {
  if (work.kind !== 'run' || !isPlain(input)) return;
  const run = await context.flow.runs.get((work.subject as Run).id);
  const step = stepOf(run, work);
  if (!run || step?.into !== undefined || isStandardSchema(step?.input)) return;
  const { properties = {} } = step?.input ? jsonSchemaOf(step.input) : {};
  const field = Object.keys(input).find(
    (name) => Object.hasOwn(run.data, name) && !Object.hasOwn(properties, name),
  );
  if (field === undefined || (await context.can('run.control', aboutRun(run)))) return;
  throw new Refusal(
    'FORBIDDEN',
    `Replacing the run's ${JSON.stringify(field)} takes the permission "run.control". Leave it out, or name it in the step's "input".`,
  );
}
