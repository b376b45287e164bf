import { In } from 'typeorm';
import type { SpecDatabase } from '../../support/database';
import type { Ticket, TicketClass } from './tickets';

const classOf = (ticket: Ticket) => ticket.constructor as TicketClass;

export const copyOf = (ticket: Ticket) =>
  classOf(ticket).findOneOrFail({ where: { id: ticket.id }, withDeleted: true });

/** A ticket as it is loaded after its insert. */
export async function newTicket(type: TicketClass, fields: Partial<Ticket> = {}) {
  return copyOf(await Object.assign(new type(), fields).save());
}

export const openTicket = (type: TicketClass) => newTicket(type, { processStatus: 'open' });

/** What the tables hold about one ticket, also once its row has gone. */
export async function stored(ticket: Ticket, manager = classOf(ticket).getRepository().manager) {
  const [type, { id }] = [classOf(ticket), ticket];
  const subject = { subjectType: type.table, subjectId: String(id) };
  const row = await manager
    .createQueryBuilder(type, 'ticket')
    .select('ticket.processStatus', 'state')
    .addSelect('ticket.title', 'title')
    .addSelect('ticket.deletedAt', 'deleted')
    .where({ id })
    .withDeleted()
    .cache(false)
    .getRawOne();
  const find = (table: string, where: object, order: object) =>
    manager.find<any>(table, { where: { ...subject, ...where }, order, cache: false });
  const history = await find('FlowchartHistory', {}, { id: 'ASC' });
  const work = await find('FlowchartWork', { status: In(['offered', 'assigned']) }, { delegate: 'ASC' });
  const jobs = await find('FlowchartJob', { status: In(['scheduled', 'running', 'failed']) }, {});
  return {
    row: row ? { state: row.state, title: row.title, softRemoved: row.deleted !== null } : null,
    history: history.map(({ action, toState }) => `${action}:${toState}`),
    openWork: work.map(({ delegate }) => delegate as string),
    openJobs: jobs.length,
  };
}

/** The work and the timer that a ticket of this class has while it is open. */
export const whileOpen = ({ has }: TicketClass) => ({
  openWork: has.work ? ['prepare', 'review'] : [],
  openJobs: has.timer ? 1 : 0,
});

export const NOTHING_OPEN = { openWork: [], openJobs: 0 };

/** A later test that runs the due jobs must find only its own. */
export const deleteJobs = ({ dataSource }: SpecDatabase) =>
  dataSource.createQueryBuilder().delete().from('FlowchartJob').execute();
