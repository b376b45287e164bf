import type { Schema } from '../../flowchart/schema';
import { type Run, RUN_STATUSES } from '../../operations/durable/run-types';
import { findNode } from '../../operations/tree';
import { orNotFound } from '../http/problem';
import type { ConsolePermission, ConsoleSubject } from '../options';
import { oneOf, PAGE_SIZE, PAGING, text, type Values } from '../routing/parameters';
import type { Guard } from '../routing/route';
import type { RequestContext } from '../request-context';

export interface FoundRun extends ConsoleSubject {
  readonly run: Run;
}

export const RUN_FILTER = {
  operation: text('The name of an operation.'),
  status: oneOf('Only runs in this status.', RUN_STATUSES),
  key: text('The key that it was launched with.'),
  ...PAGING,
};

export const aboutRun = (run: Run): FoundRun => ({ byDefault: false, run, operation: run.operation });

export const aboutOperation = ({ name }: { readonly name: string }): ConsoleSubject => ({
  byDefault: false,
  operation: name,
});

export function runGuard(permission: ConsolePermission): Guard<FoundRun> {
  return {
    permission,
    async find({ flow }, { params: { id = '' } }) {
      return aboutRun(orNotFound('run', id, await flow.runs.get(id)));
    },
  };
}

export async function listRuns(
  context: RequestContext,
  { limit = PAGE_SIZE, ...filter }: Values<typeof RUN_FILTER>,
): Promise<{ items: Run[]; next: string | null }> {
  const { items, next } = await context.flow.runs.list({ ...filter, limit });
  return { items: await context.permitted('run.read', items, aboutRun), next };
}

export function signalSchema({ tree }: Run, name: string): Schema | undefined {
  const node = tree && findNode(tree, (other) => other.kind === 'waitFor' && other.signal === name);
  return node?.kind === 'waitFor' ? node.input : undefined;
}
