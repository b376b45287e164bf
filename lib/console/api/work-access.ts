import { NotFound } from '../../errors';
import type { AnyClass } from '../../flowchart/names';
import type { Run } from '../../operations/durable/run-types';
import type { WorkItem } from '../../workchart/item';
import type { ConsolePermission, ConsoleSubject } from '../options';
import type { Given, Guard } from '../routing/route';
import type { Visit } from '../visit';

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
export function aboutVerb(visit: Visit, verb: WorkVerb, work: WorkItem): FoundWork {
  return aboutWork(work, verb === 'claim' ? visit.person !== undefined : visit.isUser(work.owner));
}

export function may(visit: Visit, verb: WorkVerb, work: WorkItem): Promise<boolean> {
  return visit.can(`work.${verb}`, aboutVerb(visit, verb, work));
}

async function findWork(visit: Visit, { params: { id = '' } }: Given): Promise<WorkItem> {
  const work = await visit.flow.work.get(id);
  if (work) return work;
  throw new NotFound(`No work item has the id ${JSON.stringify(id.slice(0, 100))}.`);
}

export function verbGuard(verb: WorkVerb): Guard<FoundWork> {
  return {
    permission: `work.${verb}`,
    find: async (visit, given) => aboutVerb(visit, verb, await findWork(visit, given)),
  };
}

export const itemGuard: Guard<FoundWork> = {
  permission: 'work.read',
  async find(visit, given) {
    const work = await findWork(visit, given);
    const { person, flow } = visit;
    return aboutWork(work, person !== undefined && (await flow.work.get(work.id, { for: person })) !== null);
  },
};

/** For what concerns only the user's own inbox. */
export function ownGuard(permission: ConsolePermission): Guard {
  return { permission, find: () => ({ byDefault: true }) };
}
