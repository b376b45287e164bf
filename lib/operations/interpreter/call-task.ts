import { tracingChannel } from 'node:diagnostics_channel';
import { isPlain } from '../../flowchart/is-object';
import { traced } from '../../flowchart/traced';
import type { HandlerContext } from '../context';
import { changesFrom, merge, NOTHING } from '../data';
import { behaviourOf } from './nodes';
import type { Node, OperationNode } from '../tree';
import type { TaskTools } from './behaviour';
import type { Task } from './state';

const channel = tracingChannel('typeorm-flowchart:step');

/** A context like `context`, with other data. */
function withData(context: HandlerContext, data: object): HandlerContext {
  return new Proxy(context, {
    get: (target, key): unknown => (key === 'data' ? data : Reflect.get(target, key)),
  });
}

function callStep(node: Node, owner: OperationNode, context: HandlerContext, tools: TaskTools): unknown {
  const perform = (): unknown => behaviourOf(node).perform?.(node, context, tools);
  const { before = [], after = [], around = [] } = owner;
  // The steps inside a block get the hooks, not the block.
  if (node.children.length > 0 || before.length + after.length + around.length === 0) return perform();

  let returned: unknown;
  const innermost = async (): Promise<unknown> => {
    for (const hook of before) await hook(context);
    returned = await perform();
    for (const hook of after) await hook(withData(context, merge(context.data, changesFrom(returned))));
    return returned;
  };
  const outermost = around.reduceRight<typeof innermost>(
    (run, hook) => async () => await hook(run, context),
    innermost,
  );
  return outermost().then((replaced) => (isPlain(replaced) ? replaced : returned));
}

async function callHandlers(node: Node, role: Task['role'], context: HandlerContext): Promise<unknown> {
  if (role === 'step' || role === 'undo') return node.undo?.(context);
  let changes = NOTHING;
  for (const handler of node[role] ?? []) {
    changes = merge(changes, changesFrom(await handler(withData(context, merge(context.data, changes)))));
  }
  return changes;
}

/** Calls the user's code for a task, with the operation's hooks and the tracing channel around it. */
export async function callTask(
  { node, owner }: { node: Node; owner: OperationNode },
  { role }: Task,
  context: HandlerContext,
  tools: TaskTools,
): Promise<unknown> {
  const call = async (): Promise<unknown> =>
    await (role === 'step' ? callStep(node, owner, context, tools) : callHandlers(node, role, context));
  if (!channel.hasSubscribers) return call();
  const { step, runId, attempt } = context;
  return traced(channel, call, { operation: owner.operation, step, runId, attempt, role });
}
