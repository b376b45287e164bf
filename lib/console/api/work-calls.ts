import { WorkForbidden, WorkNotOpen, WorkTaken } from '../../errors';
import { delegateAndSave } from '../../mixin/delegate';
import { modelOf } from '../../mixin/model';
import type { HandoverCall } from '../../work/types';
import type { WorkItem } from '../../workchart/item';
import { Refusal } from '../http/problem';
import { modelsFor, ownerModels, requireOwner } from '../queries/find-owner';
import type { RequestContext } from '../request-context';
import { hasOwner, may } from './work-access';
import { listWork, type WorkFilter } from './work-list';

export function personOf({ person }: RequestContext): object {
  if (person) return person;
  throw new Refusal('FORBIDDEN', 'You are not signed in as someone who can own work.');
}

/** In the order of the inbox, but those on hold last, since nobody can complete them yet. */
async function* offers(context: RequestContext, filter: WorkFilter): AsyncGenerator<WorkItem> {
  const onHold = [];
  let after: string | undefined;
  do {
    const { items, next } = await listWork(context, 'inbox', { ...filter, status: 'offered', after });
    yield* items.filter(({ held }) => !held);
    onHold.push(...items.filter(({ held }) => held));
    after = next ?? undefined;
  } while (after);
  yield* onHold;
}

/** Not `flow.work.claimNext`, which would pass `authorize` by. */
export async function claimNext(context: RequestContext, filter: WorkFilter): Promise<WorkItem | null> {
  const person = personOf(context);
  const tryClaim = async (item: WorkItem): Promise<WorkItem | null> => {
    try {
      return (await may(context, 'claim', item)) ? await context.flow.work.claim(item.id, person) : null;
    } catch (error) {
      if ([WorkTaken, WorkNotOpen, WorkForbidden].some((type) => error instanceof type)) return null;
      throw error;
    }
  };
  for await (const item of offers(context, filter)) {
    const claimed = await tryClaim(item);
    if (claimed) return claimed;
  }
  return null;
}

/** The reason for a refusal names the group, which may be a column of a record that the user cannot see. */
async function claim(context: RequestContext, { id }: WorkItem, call: HandoverCall): Promise<WorkItem> {
  try {
    return await context.flow.work.claim(id, personOf(context), call);
  } catch (error) {
    if (!(error instanceof WorkForbidden)) throw error;
    throw new WorkForbidden('This task is not on offer to you. Claim one from your inbox.', { cause: error });
  }
}

interface Handover {
  readonly to: string;
  /** The owner that the caller saw. */
  readonly from?: string;
  readonly note?: string;
}

const changedHands = (): WorkTaken =>
  new WorkTaken('This task has changed hands in the meantime. Load it again.');

/** The permission was given for the item as it was seen, so it lapses if the item has changed hands since. */
async function handOver(
  context: RequestContext,
  name: 'reassign' | 'lend',
  seen: WorkItem,
  { to, from, note }: Handover,
): Promise<WorkItem> {
  if (from !== undefined && !(await hasOwner(context, seen, from))) throw changedHands();
  const owner = await requireOwner(context, modelsFor(context, seen), to);
  return await context.rows.transaction(seen.subject, async (manager) => {
    const item = await context.flow.work[name](seen.id, owner, context.person ?? null, { note, manager });
    const added = item.trace.slice(seen.trace.length).filter(({ changes }) => !changes);
    // Lending an offered item first gives it to the lender.
    const isOurs =
      name === 'lend' && !seen.owner
        ? added.length === 2 && context.isUser(added[0]?.assignedTo ?? null)
        : added.length === 1;
    if (isOurs) return item;
    throw changedHands();
  });
}

export type PassVerb = 'claim' | 'release' | 'reassign' | 'lend';

/** Changes who has an item. */
export function passOn(
  context: RequestContext,
  name: PassVerb,
  work: WorkItem,
  { to = '', from, note }: Partial<Handover>,
): Promise<WorkItem> {
  if (name === 'claim') return claim(context, work, { note });
  if (name === 'release') return context.flow.work.release(work.id, personOf(context), { note });
  return handOver(context, name, work, { to, from, note });
}

/** The delegate's call would also take an open task from its owner, which needs the permission `work.reassign`. */
export async function openTask(
  context: RequestContext,
  record: object,
  delegate: string,
  { to, note }: Handover,
): Promise<WorkItem> {
  const { flow, rows, person } = context;
  const owner = await requireOwner(
    context,
    ownerModels(context, modelOf(record.constructor).delegate(delegate).owners),
    to,
  );
  return await rows.transaction(record, async (manager) => {
    const openItems = async (): Promise<WorkItem[]> =>
      (await flow.work.list({ entity: record, delegate, manager })).items;
    if ((await openItems()).length === 0) {
      await delegateAndSave(record, delegate, owner, person ?? null, { note, manager });
      const [item] = await openItems();
      if (item?.trace.length === 1) return item;
    }
    throw new WorkTaken('This task is open already. Reassign its item instead.');
  });
}
