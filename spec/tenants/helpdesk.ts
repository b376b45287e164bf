import { BaseEntity, Column, Entity, type EntityManager, PrimaryGeneratedColumn } from 'typeorm';
import type { TenantKey } from 'typeorm-flowchart';
import { currentLibrary, type Library } from '../schema/released';

/** Two tenants for each type of column. */
export const TENANTS = {
  int: [0, 2],
  uuid: ['0b6f1c1e-7a53-4b0e-9d55-3f2f5a1c9e0a', 'f47ac10b-58cc-4372-a567-0e02b2c3d479'],
  varchar: ["o'Hara %", 'globex'],
} as const;

export type KeyType = keyof typeof TENANTS;

/** The classes and operations of a helpdesk whose tenants have keys of one type. With `library` it keeps to what the released code has. */
export function helpdesk(type: KeyType | 'bigint', library?: Library) {
  const { Flowchart, operation, withFlow, Workchart } = library ?? currentLibrary();
  const tenantColumn = () => Column(type, { nullable: true });

  @Entity('agent')
  class Agent extends BaseEntity {
    @PrimaryGeneratedColumn() id!: number;
    @tenantColumn() tenantId!: TenantKey | null;
    @Column('varchar') name!: string;
    @Column('varchar') team = 'support';
    @Column('int', { nullable: true }) standInId!: number | null;
  }

  /** The vendor's own staff, who serve all tenants. */
  @Entity('engineer')
  class Engineer extends BaseEntity {
    @PrimaryGeneratedColumn() id!: number;
    @Column('varchar') name!: string;
  }

  /** What hooks and steps leave behind. */
  @Entity('note')
  class Note extends BaseEntity {
    @PrimaryGeneratedColumn() id!: number;
    @tenantColumn() tenantId!: TenantKey | null;
    @Column('varchar') text!: string;
  }

  const note = async (manager: EntityManager, { tenantId, title }: Ticket, text: string) =>
    void (await manager.insert(Note, { tenantId, text: `${title}: ${text}` }));

  const survey = operation<{ entity: Ticket }>('survey')
    .step('send', ({ data, manager }) => note(manager, data.entity, 'survey sent'))
    .sleep('1 hour')
    .assign('call', { group: 'support' })
    .step('file', ({ data, manager }) => note(manager, data.entity, 'survey filed'));

  @Entity('ticket')
  @Flowchart({
    flowstates: {
      solved: {
        after: { wait: '1 day', action: 'close' },
        background: (ticket, { manager }) => note(manager, ticket, 'solved'),
      },
      closed: { launch: survey },
    },
    actions: {
      solve: { from: ['open', 'inTurn', 'byLoad'], to: 'solved' },
      close: { from: 'solved', to: 'closed' },
      reopen: { from: 'solved', to: 'open' },
    },
  })
  @Workchart({
    workowners: {
      agent: {
        groups: (agent) => agent.team,
        substitute: ({ standInId }, manager) =>
          standInId ? manager.findOneBy(Agent, { id: standInId }) : null,
      },
      engineer: { groups: () => 'support' },
    },
    delegates: {
      answer: {
        during: 'open',
        group: 'support',
        actions: 'solve',
        deadline: '4 hours',
        ...(!library && { background: (ticket, { manager, status }) => note(manager, ticket, status) }),
        onDeadlineMissed: {
          run: (ticket, { manager }) => note(manager, ticket, 'late'),
          assignTo: ({ leadId }, { manager }) => (leadId ? manager.findOneBy(Agent, { id: leadId }) : null),
        },
      },
      turn: { during: 'inTurn', owner: 'agent', group: 'support', allocate: 'roundRobin' },
      load: { during: 'byLoad', owner: 'agent', group: 'support', allocate: 'leastLoaded' },
    },
  })
  class Ticket extends withFlow(BaseEntity, {
    states: ['open', 'inTurn', 'byLoad', 'solved', 'closed'],
    actions: ['solve', 'close', 'reopen'],
    delegates: ['answer', 'turn', 'load'],
    owners: { agent: () => Agent, engineer: () => Engineer },
  }) {
    @PrimaryGeneratedColumn() id!: number;
    @tenantColumn() tenantId!: TenantKey | null;
    @Column('varchar') processStatus = 'open';
    @Column('varchar') title = '';
    @Column('int', { nullable: true }) leadId!: number | null;
  }

  /** All tenants share it. */
  @Entity('outage')
  @Flowchart({ actions: { mend: { from: 'open', to: 'mended' } } })
  @Workchart({ delegates: { confirm: { during: 'open', group: 'support' } } })
  class Outage extends withFlow(BaseEntity, {
    states: ['open', 'mended'],
    actions: ['mend'],
    delegates: ['confirm'],
    owners: { agent: () => Agent, engineer: () => Engineer },
  }) {
    @PrimaryGeneratedColumn() id!: number;
    @Column('varchar') processStatus = 'open';
    @Column('varchar') title = '';
  }

  return {
    Agent,
    Engineer,
    Note,
    Ticket,
    Outage,
    survey,
    entities: [Agent, Engineer, Note, Ticket, Outage],
    hire: (tenantId: TenantKey | null, name: string) => Agent.create({ tenantId, name }).save(),
    open: (tenantId: TenantKey | null, title: string, processStatus = 'open') =>
      Ticket.create({ tenantId, title, processStatus }).save(),
  };
}
