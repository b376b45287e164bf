import {
  type BackgroundWork,
  type Flow,
  Flowchart,
  type FlowOptions,
  type MissedWork,
  toPlain,
  withFlow,
  Workchart,
  type WorkPage,
} from 'typeorm-flowchart';
import { exactly } from './same-type';

class User {
  teams: string[] = [];
  standIn: User | null = null;
  lead!: User;
}

const names = {
  states: ['open', 'waiting', 'done'],
  actions: ['finish'],
  delegates: ['prepare', 'review'],
  owners: { user: () => User },
} as const;

@Flowchart({ actions: { finish: { from: '*', to: 'done' } } })
@Workchart({
  workowners: {
    user: {
      groups: (user) => user.teams,
      members: (_group, manager) => manager.find(User),
      substitute: (user) => user.standIn,
    },
  },
  delegates: {
    prepare: { allocate: (ticket, candidates) => candidates[ticket.severity] },
    review: {
      during: ['open', 'waiting'],
      pauseIn: ['waiting'],
      allocate: 'leastLoaded',
      notSameAs: 'prepare',
      priority: (ticket) => ticket.severity * 10,
      onGoalMissed: 'remindOwner',
      onDeadlineMissed: { assignTo: (_ticket, work) => work.owner.lead, priority: +20, every: '1 day' },
    },
  },
})
export class Ticket extends withFlow(names) {
  severity = 1;

  remindOwner({ owner }: MissedWork<Ticket>): unknown {
    // @ts-expect-error an offered item has no owner
    return owner.teams;
  }
}

@Workchart({
  delegates: {
    prepare: {
      // @ts-expect-error no such delegate
      notSameAs: 'reveiw',
      // @ts-expect-error no such state
      pauseIn: 'asleep',
      // @ts-expect-error no such action
      actions: ['fly'],
      // @ts-expect-error no such method
      onGoalMissed: 'shout',
      // @ts-expect-error a name is no owner
      onDeadlineMissed: { assignTo: () => 'boss' },
    },
  },
})
export class Wrong extends withFlow(names) {}

export const options: FlowOptions = { groups: (user: User) => user.teams };

export async function calls(flow: Flow, user: User, ticket: Ticket): Promise<unknown[]> {
  const ofClass = await flow.work.list({ for: user, entity: Ticket });
  const ofOne = await flow.work.list({ entity: ticket, after: ofClass.next });
  const next = await flow.work.claimNext(user, { entity: Ticket });
  const [count] = await flow.work.counts({ by: 'group' });
  const subjects: (Ticket | undefined)[] = [
    ofClass.items[0]?.subject,
    ofOne.items[0]?.subject,
    next?.subject,
  ];
  const owners: (User | null | undefined)[] = [ofClass.items[0]?.owner, ofOne.items[0]?.owner, next?.lender];
  const anyWork: WorkPage = ofClass;
  // @ts-expect-error these counts are by group
  return [subjects, owners, anyWork, count?.group, count?.owner];
}

@Flowchart({ actions: { pass: { from: 'vote', to: 'passed' }, fail: { from: 'vote', to: 'failed' } } })
@Workchart({
  delegates: {
    check: {
      ownerOnly: true,
      actions: 'fail',
      live: true,
      when: (motion) => motion.amount > 0,
      exclude: (motion) => [motion.authorId, motion.author],
      calendar: () => null,
      background: ['mail', (motion, { owner }) => [motion.amount, owner?.teams]],
    },
    board: {
      during: 'vote',
      approval: {
        quorum: (motion) => (motion.amount > 100 ? 'all' : 2),
        approve: 'pass',
        reject: 'fail',
        approvers: (_motion, manager) => manager.find(User),
      },
    },
  },
})
export class Motion extends withFlow({
  states: ['vote', 'passed', 'failed'],
  actions: ['pass', 'fail'],
  delegates: ['check', 'board'],
  owners: { user: () => User },
}) {
  amount = 0;
  authorId: number | null = null;
  author?: User;

  mail({ owner, delegate }: BackgroundWork<Motion>): void {
    exactly<User | null>()(owner);
    exactly<'check' | 'board'>()(delegate);
  }
}

const vote = { quorum: 2, approve: 'pass', reject: 'fail' } as const;
// @ts-expect-error no such quorum
Workchart<Motion>({ delegates: { board: { approval: { ...vote, quorum: 'most' } } } });
// @ts-expect-error no such action
Workchart<Motion>({ delegates: { board: { approval: { ...vote, approve: 'carry' } } } });
// @ts-expect-error a name is no approver
Workchart<Motion>({ delegates: { board: { approval: { ...vote, approvers: () => ['ann'] } } } });
// @ts-expect-error it must answer at once
Workchart<Motion>({ delegates: { check: { when: () => Promise.resolve(true) } } });
// @ts-expect-error a flag is no person
Workchart<Motion>({ delegates: { check: { exclude: () => true } } });
// @ts-expect-error no such method
Workchart<Motion>({ delegates: { check: { background: 'post' } } });

export async function callsOnMotions({ work }: Flow, user: User, motion: Motion): Promise<unknown> {
  const page = await work.list({ entity: Motion, where: { amount: 5 }, group: ['a'], order: 'deadline' });
  exactly<User | null | undefined>()(page.items.at(0)?.completedBy);
  exactly<User | undefined>()(motion.workprocessor.delegateActions.board.votes?.at(0)?.by);
  exactly<Motion[]>()((await work.stranded(Motion, { where: { amount: 5 } })).entities);
  exactly<number>()(await work.count({ lender: user }));
  exactly<number>()((await work.releaseAll(user, null)).released);
  await work.update('id', { priority: 1, deadlineAt: null }, user, { note: 'Why' });
  await work.reassign('id', user, null, { from: null });
  // @ts-expect-error no such column
  await work.counts({ by: 'group', entity: Motion, where: { amuont: 5 } });
  // @ts-expect-error no such order
  await work.list({ order: 'best' });
  // @ts-expect-error the owner is changed by reassign
  await work.update('id', { owner: user }, null);
  return toPlain(page, { describe: (entity) => (entity instanceof User ? entity.teams.join() : null) });
}
