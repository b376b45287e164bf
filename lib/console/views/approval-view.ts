import { modelOf } from '../../mixin/model';
import { isOpen, lastOwner } from '../../workchart/task';
import type { TaskList } from '../../workchart/task-list';
import { seatsOf, tallyOf, type Vote, votesOf } from '../../workchart/votes';
import type { RequestContext } from '../request-context';
import type { EntityView } from './describer';

export interface ApprovalView {
  readonly delegate: string;
  readonly quorum: number;
  readonly yes: number;
  readonly no: number;
  readonly veto: boolean;
  readonly votes: readonly (Vote<EntityView> & { readonly isYes: boolean })[];
  /** The seats that have yet to vote. One that is on offer has no owner. */
  readonly missing: readonly { readonly workId: string; readonly owner: EntityView | null }[];
}

/** The votes that are open on a record. */
export async function approvalViews(
  { describer }: RequestContext,
  record: object,
  tasks: TaskList,
): Promise<ApprovalView[]> {
  const views = [];
  for (const { name, approval } of modelOf(record.constructor).rules.delegates.values()) {
    const seat = tasks.open.find(({ delegate }) => delegate === name);
    if (!approval || !seat) continue;
    const seats = seatsOf(tasks, seat);
    const { yes, no, quorum = 1 } = tallyOf(seats);
    const votes = [];
    for (const vote of votesOf(approval, seats))
      votes.push({ ...vote, by: await describer.entity(vote.by), isYes: vote.action === approval.approve });
    const missing = [];
    for (const open of seats.filter(isOpen)) {
      const owner = lastOwner(open);
      missing.push({ workId: open.id as string, owner: owner && (await describer.entity(owner)) });
    }
    views.push({ delegate: name, quorum, yes, no, veto: approval.veto, votes, missing });
  }
  return views;
}
