// An inbox, an escalation and an automatic close: node -r ./scripts/register.js samples/helpdesk/main.ts
import { DataSource } from 'typeorm';
import { connectFlowchart, type Flow, flowchartEntities } from 'typeorm-flowchart';
import { testClock } from 'typeorm-flowchart/testing';
import { Agent, helpdeskEntities, type HelpdeskServices, Ticket } from './entities';

const clock = testClock(new Date('2026-01-05T09:00:00+01:00'));
const inRome = new Intl.DateTimeFormat('en-GB', {
  timeZone: 'Europe/Rome',
  weekday: 'short',
  day: 'numeric',
  hour: '2-digit',
  minute: '2-digit',
});
const time = (at: Date | null): string => (at ? inRome.format(at).replace(',', '') : 'never');
const say = (text: string): void => console.log(`${time(clock())}  ${text}`);

async function showInbox(flow: Flow, agent: Agent): Promise<void> {
  const { items } = await flow.work.list({ for: agent, entity: Ticket });
  say(`${agent.name}'s inbox`);
  for (const { subject, status, priority, deadlineAt, sla } of items)
    console.log(`    ${subject.title}: ${status}, priority ${priority}, due ${time(deadlineAt)}, ${sla}`);
}

async function main(): Promise<void> {
  const dataSource = new DataSource({
    type: 'better-sqlite3',
    database: ':memory:',
    synchronize: true,
    entities: [...helpdeskEntities, ...flowchartEntities],
  });
  const services: HelpdeskServices = { mail: (to, text) => say(`Mail to ${to}: ${text}`) };
  const flow = await connectFlowchart(dataSource, { clock, services });
  flow.on('transition', ({ entity, action, to }) => {
    if (action && entity instanceof Ticket) say(`"${entity.title}" is now ${to}`);
  });

  const { manager } = dataSource;
  const lea = await manager.save(manager.create(Agent, { name: 'Lea', teams: ['leads'] }));
  const ann = await manager.save(manager.create(Agent, { name: 'Ann', teams: ['support'], lead: lea }));
  await manager.save([
    manager.create(Ticket, { title: 'Typo on the invoice', customer: 'Bakery', severity: 'low' }),
    manager.create(Ticket, { title: 'Checkout is down', customer: 'Bookshop', severity: 'urgent' }),
    manager.create(Ticket, { title: 'Refund', customer: 'Florist', team: 'billing', severity: 'low' }),
  ]);
  await showInbox(flow, ann);

  const item = await flow.work.claimNext(ann, { entity: Ticket });
  if (!item) throw new Error('Ann has nothing to claim.');
  say(`Ann takes "${item.subject.title}", and is called away`);
  await clock.advance('5h', flow);
  await showInbox(flow, lea);

  const input = { outcome: 'fixed', answer: 'We renewed the certificate.' };
  await flow.work.complete(item.id, lea, { action: 'resolve', input });
  await clock.advance('8 days', flow);

  const { met, missed } = await flow.work.report();
  say(`SLAs: ${met} met, ${missed} missed`);
  await flow.close();
  await dataSource.destroy();
}

void main();
