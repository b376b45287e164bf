import type { AnyClass } from '../../flowchart/names';
import type { Run } from '../../operations/durable/run-types';
import type { WorkItem } from '../../workchart/item';
import { orNotFound } from '../http/problem';
import type { ConsolePermission, ConsoleSubject } from '../options';
import type { Guard } from '../routing/route';
import type { RequestContext } from '../request-context';
import { ownerName } from '../views/work-view';

export interface FoundWork extends ConsoleSubject {
  readonly work: WorkItem;
}

export type WorkVerb = 'claim' | 'release' | 'complete' | 'reassign' | 'lend' | 'update';

export function aboutWork(work: WorkItem, byDefault: boolean): FoundWork {
  const { kind, subject } = work;
  return kind === 'run'
    ? { byDefault, work, operation: (subject as Partial<Run>).operation }
    : { byDefault, work, record: subject, type: subject.constructor as AnyClass };
}

/** Whether an item is a person's to claim is for `flow.work` to say, which also tells a loser why. */
export function aboutVerb(context: RequestContext, verb: WorkVerb, work: WorkItem): FoundWork {
  if (verb === 'update') return aboutWork(work, false);
  return aboutWork(work, verb === 'claim' ? context.person !== undefined : context.isUser(work.owner));
}

export function may(context: RequestContext, verb: WorkVerb, work: WorkItem): Promise<boolean> {
  return context.can(`work.${verb}`, aboutVerb(context, verb, work));
}

export async function findWork(context: RequestContext, id = ''): Promise<WorkItem> {
  return orNotFound('work item', id, await context.flow.work.get(id));
}

async function isInInbox({ person, flow }: RequestContext, { id }: WorkItem): Promise<boolean> {
  return person !== undefined && (await flow.work.get(id, { for: person })) !== null;
}

export async function mayRead(context: RequestContext, work: WorkItem): Promise<boolean> {
  return await context.can('work.read', aboutWork(work, await isInInbox(context, work)));
}

/** Whether the owner is the one that `seen` names: `nobody`, `Class:id` or an id. */
export async function hasOwner(context: RequestContext, { owner }: WorkItem, seen: string): Promise<boolean> {
  const view = owner && (await context.describer.entity(owner));
  return seen === ownerName(view) || (view !== null && seen === String(view.id));
}

/**
 * What has become of an item since the user saw it, if that is why a verb failed. Its holder is named only to those
 * who may see that, and nothing is told to someone who never had it and may not see it.
 */
export async function whatBecameOf(
  context: RequestContext,
  verb: WorkVerb,
  id: string | undefined,
  seen?: string,
): Promise<string | undefined> {
  const { t } = context;
  const work = await findWork(context, id);
  const hadIt = work.trace.some(({ assignedTo }) => context.isUser(assignedTo));
  const mayKnow = (await mayRead(context, work)) || (await may(context, 'reassign', work));
  if (!hadIt && !mayKnow) return undefined;
  if (work.finishedAt) return t('This task is finished already.');
  if (verb === 'update') return undefined;
  const isMine = context.isUser(work.owner);
  if (isMine && work.held && verb === 'complete')
    return t('This task is on hold. Complete it once its record is resumed.');
  const name = mayKnow && work.owner && (await context.describer.entity(work.owner)).title;
  const holder = isMine
    ? t('You have it now.')
    : name
      ? t('{name} has it now.', { name })
      : t(work.owner ? 'Someone else has it now.' : 'Nobody has it now.');
  if (verb === 'claim') {
    if (isMine) return t('You have this task already.');
    return name ? `${t('Someone else took this task first.')} ${holder}` : undefined;
  }
  if (seen)
    return (await hasOwner(context, work, seen))
      ? undefined
      : `${t('This task has changed hands.')} ${holder}`;
  if (isMine || (!hadIt && verb === 'reassign')) return undefined;
  return `${t(hadIt ? 'This task is no longer yours.' : 'This task is not yours.')} ${holder}`;
}

export function verbGuard(verb: WorkVerb): Guard<FoundWork> {
  return {
    permission: `work.${verb}`,
    find: async (context, { params }) => aboutVerb(context, verb, await findWork(context, params.id)),
    whatChanged: (context, { params, form }) =>
      whatBecameOf(context, verb, params.id, form.get('from') ?? undefined),
  };
}

export const itemGuard: Guard<FoundWork> = {
  permission: 'work.read',
  async find(context, { params }) {
    const work = await findWork(context, params.id);
    return aboutWork(work, await isInInbox(context, work));
  },
};

/** For what concerns only the user's own inbox. */
export function ownGuard(permission: ConsolePermission): Guard {
  return { permission, find: () => ({ byDefault: true }) };
}
