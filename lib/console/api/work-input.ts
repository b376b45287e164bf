import type { Schema } from '../../flowchart/schema';
import { modelOf } from '../../mixin/model';
import type { Run } from '../../operations/durable/run-types';
import { locate } from '../../operations/tree';
import type { WorkItem } from '../../workchart/item';
import type { Visit } from '../visit';

/** The schema of what completing an item takes: its action's input, or the answer that its run waits for. */
export async function workInput(visit: Visit, work: WorkItem, action?: string): Promise<Schema | undefined> {
  if (work.kind === 'entity') return modelOf(work.subject.constructor).actions.get(action ?? '')?.input;
  const run = await visit.flow.runs.get((work.subject as Run).id);
  const position = run?.position.find(({ workId }) => workId === work.id);
  const node = run?.tree && position && locate(run.tree, position.path)?.node;
  return node?.kind === 'assign' ? node.input : undefined;
}
