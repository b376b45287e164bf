import { isCharted, modelOf } from '../../mixin/model';
import type { Run } from '../../operations/durable/run-types';
import type { Delegate } from '../../workchart/compiled-workchart';
import type { WorkItem } from '../../workchart/item';
import type { RequestContext } from '../request-context';
import type { EntityView } from './describer';
import { humanize } from './labels';
import { type RecordView, recordView } from './record-view';

/** The run that waits on an item. Its data is for those with `run.read`, but for the fields that its step shows. */
export interface RunSubjectView {
  readonly id: string;
  readonly operation: string | null;
  readonly title: string;
  readonly fields?: EntityView['fields'];
}

export interface WorkView extends Pick<
  WorkItem,
  | 'id'
  | 'delegate'
  | 'kind'
  | 'status'
  | 'group'
  | 'priority'
  | 'actions'
  | 'sla'
  | 'openedAt'
  | 'goalAt'
  | 'deadlineAt'
  | 'pausedAt'
  | 'held'
  | 'finishedAt'
> {
  readonly subject: RecordView | RunSubjectView;
  readonly owner: EntityView | null;
  readonly lender: EntityView | null;
  /** Present where someone other than its owner ended it. */
  readonly endedBy?: EntityView;
}

/** How forms and addresses name an owner. */
export const ownerName = (owner: EntityView | null): string =>
  owner ? `${owner.class}:${owner.id}` : 'nobody';

/** The settings of an item's task. A run's step has none. */
export function delegateOfItem({ subject, delegate }: WorkItem): Delegate | undefined {
  return isCharted(subject.constructor)
    ? modelOf(subject.constructor).rules.delegates.get(delegate)
    : undefined;
}

async function runSubject({ describer }: RequestContext, item: WorkItem): Promise<RunSubjectView> {
  const { id, operation, key, position } = item.subject as Partial<Run> & Pick<Run, 'id'>;
  const shown = position?.find(({ workId }) => workId === item.id)?.shown;
  return {
    id,
    operation: operation ?? null,
    title: `${humanize(operation ?? 'run')} ${key ?? id.slice(-8)}`,
    ...(shown && { fields: (await describer.data(shown)) as EntityView['fields'] }),
  };
}

export async function workView(context: RequestContext, item: WorkItem): Promise<WorkView> {
  const { id, delegate, kind, status, group, priority, actions, sla } = item;
  const { openedAt, goalAt, deadlineAt, pausedAt, finishedAt, completedBy, held } = item;
  const isByOwner = context.describer.identify(completedBy) === context.describer.identify(item.owner);
  return {
    ...{ id, delegate, kind, status, group, priority, actions, sla },
    ...{ openedAt, goalAt, deadlineAt, pausedAt, finishedAt },
    ...(held && { held }),
    subject: kind === 'run' ? await runSubject(context, item) : await recordView(context, item.subject),
    owner: item.owner && (await context.describer.entity(item.owner)),
    lender: item.lender && (await context.describer.entity(item.lender)),
    ...(completedBy && !isByOwner && { endedBy: await context.describer.entity(completedBy) }),
  };
}
