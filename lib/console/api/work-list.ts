import type { WorkItem } from '../../workchart/item';
import { oneOf, PAGE_SIZE, PAGING, text, type Values } from '../routing/parameters';
import type { RequestContext } from '../request-context';
import { SLA_STATUSES, WORK_STATUSES } from './schemas';
import { aboutWork } from './work-access';

export const WORK_FILTER = {
  status: oneOf('Default: open items.', WORK_STATUSES),
  sla: oneOf('How it stands against its clock.', SLA_STATUSES),
  class: text('The name of a charted class.'),
  delegate: text('The name of a task.'),
  group: text('The group that it is offered to.'),
  ...PAGING,
};

export type WorkFilter = Partial<Values<typeof WORK_FILTER>>;

/** A page of the user's inbox, or of everyone's work, less what `authorize` hides. */
export async function listWork(
  context: RequestContext,
  scope: 'inbox' | 'all',
  { class: className, limit = PAGE_SIZE, ...filter }: WorkFilter,
): Promise<{ items: WorkItem[]; next: string | null }> {
  const { person, app, flow } = context;
  const entity = className === undefined ? undefined : app.bindingNamed(className).model.type;
  if (scope === 'inbox' && !person) return { items: [], next: null };
  const { items, next } = await flow.work.list({
    ...filter,
    limit,
    entity,
    ...(scope === 'inbox' && { for: person }),
  });
  const subjectOf = (item: WorkItem): ReturnType<typeof aboutWork> =>
    aboutWork(item, item.finishedAt === null && (scope === 'inbox' || context.isUser(item.owner)));
  return { items: await context.permitted('work.read', items, subjectOf), next };
}
