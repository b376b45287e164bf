import { NotFound } from '../../errors';
import type { AnyClass } from '../../flowchart/names';
import type { Run } from '../../operations/durable/run-types';
import type { WorkItem } from '../../workchart/item';
import type { ConsolePermission, ConsoleSubject } from '../options';
import type { RawInput, Guard } from '../routing/route';
import type { RequestContext } from '../request-context';

export interface FoundWork extends ConsoleSubject {
  readonly work: WorkItem;
}

export type WorkVerb = 'claim' | 'release' | 'complete' | 'reassign' | 'lend';

export function aboutWork(work: WorkItem, byDefault: boolean): FoundWork {
  const { kind, subject } = work;
  return kind === 'run'
    ? { byDefault, work, operation: (subject as Partial<Run>).operation }
    : { byDefault, work, record: subject, type: subject.constructor as AnyClass };
}

/** Whether an item is a person's to claim is for `flow.work` to say, which also tells a loser why. */
export function aboutVerb(context: RequestContext, verb: WorkVerb, work: WorkItem): FoundWork {
  return aboutWork(work, verb === 'claim' ? context.person !== undefined : context.isUser(work.owner));
}

export function may(context: RequestContext, verb: WorkVerb, work: WorkItem): Promise<boolean> {
  return context.can(`work.${verb}`, aboutVerb(context, verb, work));
}

async function findWork(context: RequestContext, { params: { id = '' } }: RawInput): Promise<WorkItem> {
  const work = await context.flow.work.get(id);
  if (work) return work;
  throw new NotFound(`No work item has the id ${JSON.stringify(id.slice(0, 100))}.`);
}

export function verbGuard(verb: WorkVerb): Guard<FoundWork> {
  return {
    permission: `work.${verb}`,
    find: async (context, given) => aboutVerb(context, verb, await findWork(context, given)),
  };
}

export const itemGuard: Guard<FoundWork> = {
  permission: 'work.read',
  async find(context, given) {
    const work = await findWork(context, given);
    const { person, flow } = context;
    return aboutWork(work, person !== undefined && (await flow.work.get(work.id, { for: person })) !== null);
  },
};

/** For what concerns only the user's own inbox. */
export function ownGuard(permission: ConsolePermission): Guard {
  return { permission, find: () => ({ byDefault: true }) };
}
