import type { Run } from '../../operations/durable/run-types';
import type { WorkItem } from '../../workchart/item';
import type { RequestContext } from '../request-context';
import type { EntityView } from './describer';
import { humanize } from './labels';
import { type RecordView, recordView } from './record-view';

/** The run that waits on an item. Its data is for those with `run.read`. */
export interface RunSubjectView {
  readonly id: string;
  readonly operation: string | null;
  readonly title: string;
}

export interface WorkView extends Omit<
  WorkItem,
  'subject' | 'owner' | 'lender' | 'trace' | 'note' | 'completedBy'
> {
  readonly subject: RecordView | RunSubjectView;
  readonly owner: EntityView | null;
  readonly lender: EntityView | null;
}

function runSubject({ id, operation, key }: Partial<Run> & Pick<Run, 'id'>): RunSubjectView {
  return {
    id,
    operation: operation ?? null,
    title: `${humanize(operation ?? 'run')} ${key ?? id.slice(-8)}`,
  };
}

export async function workView(context: RequestContext, item: WorkItem): Promise<WorkView> {
  const { id, delegate, kind, status, group, priority, actions, sla } = item;
  const { openedAt, goalAt, deadlineAt, pausedAt, finishedAt } = item;
  return {
    ...{ id, delegate, kind, status, group, priority, actions, sla },
    ...{ openedAt, goalAt, deadlineAt, pausedAt, finishedAt },
    subject: kind === 'run' ? runSubject(item.subject as Run) : await recordView(context, item.subject),
    owner: item.owner && (await context.describer.entity(item.owner)),
    lender: item.lender && (await context.describer.entity(item.lender)),
  };
}
