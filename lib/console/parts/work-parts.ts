import type { WorkItem } from '../../workchart/item';
import { aboutWork, may, type WorkVerb } from '../api/work-access';
import { path } from '../paths';
import { listPathOf } from '../routing/return-path';
import { delegateOfItem, type WorkView, workView } from '../views/work-view';
import type { RequestContext } from '../request-context';
import { badge } from './blocks';
import { button } from './form';
import { type Content, html } from './html';
import { span } from './time';

/** An item, with what the user may do to it. */
export interface WorkRow extends WorkView {
  readonly isMine: boolean;
  /** It is a seat of an approval. */
  readonly isSeat: boolean;
  readonly can: Readonly<Record<'read' | WorkVerb, boolean>>;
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
    complete: isMine && !item.held && (await may(context, 'complete', item)),
    reassign: isOpen && (await may(context, 'reassign', item)),
    lend: isMine && (await may(context, 'lend', item)),
    update: isOpen && (await may(context, 'update', item)),
  };
  return {
    ...(await workView(context, item)),
    isMine,
    isSeat: delegateOfItem(item)?.approval !== undefined,
    can,
  };
}

/** In words and in colour. It counts the time on the wall, whatever the calendar. */
export function timeLeft(
  { now, t, label, language }: RequestContext,
  { status, sla, goalAt, deadlineAt, pausedAt, finishedAt, held }: WorkView,
): Content {
  const dueAt = deadlineAt ?? goalAt;
  if (finishedAt)
    return status === 'completed' && dueAt && finishedAt > dueAt
      ? badge(t('Completed late'), 'bad')
      : badge(label(status));
  if (held) return badge(t('On hold'), 'warn');
  if (!dueAt) return html`<span class="muted">${t('No deadline')}</span>`;
  if (pausedAt) return badge(t('Clock paused'));
  const left = dueAt.getTime() - now.getTime();
  const values = { time: span(Math.abs(left), language) };
  if (sla === 'pastDeadline') return badge(t('{time} overdue', values), 'bad');
  if (left < 0) return badge(t('{time} past goal', values), 'warn');
  return sla === 'pastGoal'
    ? badge(t('{time} left, past goal', values), 'warn')
    : badge(t('{time} left', values), 'good');
}

export function holder(
  { t }: RequestContext,
  { owner, lender, group, isMine, finishedAt, endedBy }: WorkRow,
): Content {
  const offer = group === null ? t('Offered to anyone') : t('Offered to {group}', { group });
  const ending = endedBy && html`<span class="sub">${t('Ended by: {name}', { name: endedBy.title })}</span>`;
  if (!owner) return html`<span class="muted">${finishedAt ? t('Unclaimed') : offer}</span>${ending}`;
  return [
    isMine ? t('You') : owner.title,
    lender && html` <span class="muted">${t('for {lender}', { lender: lender.title })}</span>`,
    ending,
  ];
}

/** The id of an item's row in a list. */
export const placeOf = ({ id }: Pick<WorkView, 'id'>): string => `item-${id}`;

/** Leads back to the page and the row of the list that the user came from. */
export function backToList(context: RequestContext, item: Pick<WorkView, 'id'> | undefined): Content {
  const href = context.href(listPathOf(context.here) ?? '/') + (item ? `#${placeOf(item)}` : '');
  return html`<a href="${href}">← ${context.t('Back to the list')}</a>`;
}

export function claimOrRelease(context: RequestContext, row: WorkRow, place?: string): Content {
  const { id, subject, can } = row;
  const to = (verb: 'claim' | 'release'): Content =>
    can[verb] &&
    button(context, {
      path: path`/work/${id}/${verb}`,
      label: context.label(verb),
      about: subject.title,
      place,
    });
  return [to('claim'), to('release')];
}

function formVerb({ can, lender, owner, isSeat }: WorkRow): string | false {
  if (can.complete) return lender ? 'Hand back' : isSeat ? 'Vote' : 'Complete';
  if (can.reassign) return owner ? 'Reassign' : 'Assign';
  return can.update && 'Change';
}

/** Completing and reassigning need forms, which the task's own page has. `list` is where that page leads back to. */
export function workButtons(
  context: RequestContext,
  row: WorkRow,
  list: string | undefined,
  place?: string,
): Content {
  const { id, subject, can } = row;
  const verb = formVerb(row);
  const label = verb && context.t(verb);
  const href = context.href(path`/work/${id}`, { list });
  return html`<div class="buttons">
    ${claimOrRelease(context, row, place)}
    ${can.read && label && html`<a class="button" href="${href}" aria-label="${label}: ${subject.title}">${label}…</a>`}
  </div>`;
}
