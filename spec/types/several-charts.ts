import { BaseEntity } from 'typeorm';
import { type Flow, Flowchart, withFlow } from 'typeorm-flowchart';
import { exactly } from './same-type';

@Flowchart({ actions: { ship: { from: 'new', to: 'shipped', condition: (sale) => sale.isPaid() } } })
@Flowchart({
  chart: 'payment',
  stateColumn: 'paymentStatus',
  actions: { pay: { from: 'unpaid', to: 'paid' } },
})
export class Sale extends withFlow(withFlow(BaseEntity, { states: ['new', 'shipped'], actions: ['ship'] }), {
  chart: 'payment',
  states: ['unpaid', 'paid'],
  actions: ['pay'],
}) {
  processStatus!: string;
  paymentStatus!: string;

  payment(): 'unpaid' | 'paid' {
    return this.charts.payment.currentState;
  }

  summary() {
    return [this.currentState, this.charts.payment.previousState, this.charts];
  }
}

export async function twoCharts(sale: Sale, flow: Flow) {
  exactly<'new' | 'shipped'>()(sale.currentState);
  exactly<'unpaid' | 'paid'>()(sale.charts.payment.currentState);
  exactly<('ship' | 'pay')[]>()(await sale.availableActions());
  exactly<Record<'unpaid' | 'paid', number>>()(await flow.countByState(Sale, { chart: 'payment' }));
  await sale.payAndSave();
  await sale.processAction('pay');
  await sale.processAction('ship');
  await flow.forceState(sale, 'paid', { chart: 'payment' });
  // @ts-expect-error A state of the other chart.
  await flow.forceState(sale, 'paid');
  // @ts-expect-error A misspelt chart.
  void sale.charts.paymnet;
}

// @ts-expect-error A state of the other chart.
Flowchart<Sale>({ chart: 'payment', actions: { pay: { from: 'new', to: 'paid' } } });

@Flowchart({ actions: { close: { from: 'open', to: 'closed' } } })
export class Ticket extends withFlow({ states: ['open', 'closed'], actions: ['close'] }) {}

@Flowchart({ flowstates: { closed: { preprocess: (ticket) => exactly<string>()(ticket.customer) } } })
export class Complaint extends Ticket {
  customer = '';
}

@Flowchart({ actions: { escalate: { from: 'open', to: 'escalated' }, close: { from: '*', to: 'closed' } } })
export class Incident extends withFlow(Ticket, { states: ['escalated'], actions: ['escalate'] }) {}

export async function inheritance(incident: Incident, ticket: Ticket) {
  exactly<'open' | 'closed' | 'escalated'>()(incident.currentState);
  exactly<'open' | 'closed'>()(ticket.currentState);
  await incident.escalate();
  await incident.close();
  // @ts-expect-error The parent stays as it was.
  await ticket.escalate();
}

export abstract class Stamped {
  createdAt = new Date();
  abstract title: string;
}

export class Draft extends withFlow(Stamped, { states: ['draft'] }) {
  title = this.createdAt.toISOString();
}

export class Named {
  constructor(readonly name: string) {}
}

export class Pet extends withFlow(Named, { states: ['asleep'] }) {}
exactly<string>()(new Pet('Rex').name);
// @ts-expect-error The base keeps its constructor.
new Pet();
