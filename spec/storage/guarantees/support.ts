import type { EntitySubscriberInterface } from 'typeorm';
import { useDatabase } from '../../support/database';
import { ENTITIES } from './entities';
import { storedIn } from './stored';
import type { Ticket, TicketClass } from './tickets';

export const db = useDatabase(ENTITIES);

const classOf = (ticket: Ticket) => ticket.constructor as TicketClass;

export const copyOf = (ticket: Ticket) =>
  classOf(ticket).findOneOrFail({ where: { id: ticket.id }, withDeleted: true });

/** A ticket as it is loaded after its insert. */
export async function newTicket(type: TicketClass, fields: Partial<Ticket> = {}) {
  return copyOf(await Object.assign(new type(), fields).save());
}

export const openTicket = (type: TicketClass) => newTicket(type, { processStatus: 'open' });

export const stored = (ticket: Ticket, manager = db.dataSource.manager) =>
  storedIn(manager, classOf(ticket), ticket.id);

/** For the rest of the test. */
export function subscribe(subscriber: EntitySubscriberInterface) {
  db.dataSource.subscribers.push(subscriber);
}

afterEach(async () => {
  db.dataSource.subscribers.splice(0);
  // A later test that runs the due jobs must find only its own.
  await db.dataSource.createQueryBuilder().delete().from('FlowchartJob').execute();
});
