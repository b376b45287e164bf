import {
  type Flow,
  Flowchart,
  type FlowOptions,
  type MissedWork,
  withFlow,
  Workchart,
  type WorkPage,
} from 'typeorm-flowchart';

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
