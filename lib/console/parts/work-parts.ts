import type { WorkItem } from '../../workchart/item';
import { aboutWork, may } from '../api/work-access';
import { path } from '../paths';
import { humanize } from '../views/labels';
import { type WorkView, workView } from '../views/work-view';
import type { RequestContext } from '../request-context';
import { badge } from './blocks';
import { button } from './form';
import { type Content, html } from './html';
import { span } from './time';

/** An item, with what the user may do to it. */
export interface WorkRow extends WorkView {
  readonly isMine: boolean;
  readonly can: Readonly<Record<'read' | 'claim' | 'release' | 'complete' | 'reassign' | 'lend', boolean>>;
}

/** `inInbox` is undefined where that is not known, and the claim is then left for `flow.work` to judge. */
export async function workRow(
  context: RequestContext,
  item: WorkItem,
  inInbox: boolean | undefined,
): Promise<WorkRow> {
  const isOpen = item.finishedAt === null;
  const isMine = isOpen && context.isUser(item.owner);
  const isOffered = item.status === 'offered' && context.person !== undefined && inInbox !== false;
  const can = {
    read: await context.can('work.read', aboutWork(item, inInbox ?? isMine)),
    claim: isOffered && (await may(context, 'claim', item)),
    release: isMine && (await may(context, 'release', item)),
    complete: isMine && (await may(context, 'complete', item)),
    reassign: isOpen && (await may(context, 'reassign', item)),
    lend: isMine && (await may(context, 'lend', item)),
  };
  return { ...(await workView(context, item)), isMine, can };
}

/** In words and in colour. It counts the time on the wall, whatever the calendar. */
export function timeLeft(
  { now }: RequestContext,
  { status, sla, goalAt, deadlineAt, pausedAt, finishedAt }: WorkView,
): Content {
  const dueAt = deadlineAt ?? goalAt;
  if (finishedAt) return badge(humanize(status));
  if (!dueAt) return html`<span class="muted">No deadline</span>`;
  if (pausedAt) return badge('Clock paused');
  const left = dueAt.getTime() - now.getTime();
  if (sla === 'pastDeadline') return badge(`${span(Math.abs(left))} overdue`, 'bad');
  if (left < 0) return badge(`${span(-left)} past goal`, 'warn');
  return sla === 'pastGoal'
    ? badge(`${span(left)} left, past goal`, 'warn')
    : badge(`${span(left)} left`, 'good');
}

export function holder({ owner, lender, group, isMine }: WorkRow): Content {
  if (!owner) return html`<span class="muted">Offered to ${group ?? 'anyone'}</span>`;
  return [isMine ? 'You' : owner.title, lender && html` <span class="muted">for ${lender.title}</span>`];
}

export function claimOrRelease(context: RequestContext, { id, subject, can }: WorkRow): Content {
  const about = subject.title;
  return [
    can.claim && button(context, { path: path`/work/${id}/claim`, label: 'Claim', about }),
    can.release && button(context, { path: path`/work/${id}/release`, label: 'Release', about }),
  ];
}

/** Completing and reassigning need forms, which the task's own page has. */
export function workButtons(context: RequestContext, row: WorkRow): Content {
  const { id, subject, can } = row;
  const label = can.complete ? 'Complete' : can.reassign && (row.owner ? 'Reassign' : 'Assign');
  const href = context.href(path`/work/${id}`);
  return html`<div class="buttons">
    ${claimOrRelease(context, row)}
    ${can.read && label && html`<a class="button" href="${href}" aria-label="${label}: ${subject.title}">${label}…</a>`}
  </div>`;
}
