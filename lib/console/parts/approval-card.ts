import type { RequestContext } from '../request-context';
import type { ApprovalView } from '../views/approval-view';
import { badge, card } from './blocks';
import { type Content, html } from './html';

/** A vote's tally, who has voted and who is missing. `toolsOf` gives the buttons of an open seat. */
export function approvalCard(
  { t, label }: RequestContext,
  { delegate, quorum, yes, no, veto, votes, missing }: ApprovalView,
  toolsOf?: (workId: string) => Content,
): Content {
  const seat = (name: string, status: Content, more: Content): Content =>
    html`<li class="padded spread"><span>${name} ${status}</span>${more}</li>`;
  const cast = votes.map(({ by, isYes, note }) =>
    seat(
      by.title,
      isYes ? badge(t('Voted for'), 'good') : badge(t('Voted against'), 'bad'),
      note && html`<span class="muted">${note}</span>`,
    ),
  );
  const open = missing.map(({ workId, owner }) =>
    seat(owner?.title ?? t('An empty seat'), badge(t('Has yet to vote')), toolsOf?.(workId)),
  );
  return card(
    t('Vote: {name}', { name: label(delegate) }),
    html`<ul class="seats">
      ${cast}${open}
    </ul>`,
    [
      t('{yes} of {quorum} approvals, {no} against', { yes, quorum, no }),
      veto && [' · ', t('Each has a veto')],
    ],
  );
}
