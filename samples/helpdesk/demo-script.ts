import type { Flow, WorkItem } from 'typeorm-flowchart';
import { type Agent, type Severity, Ticket } from './entities';

const CUSTOMERS = ['Harbour Books', 'Juniper Florist', 'Northgate Cycles', 'Lumen Optics', 'Tidewater Café'];
const TROUBLES: readonly (readonly [title: string, team: string, severity: Severity, answer: string])[] = [
  ['Checkout fails with a blank page', 'support', 'urgent', 'We rolled back the last release.'],
  ['Nobody can sign in', 'support', 'urgent', 'We renewed the certificate.'],
  ['Order mails arrive twice', 'support', 'normal', 'We removed a second webhook.'],
  ['Stock counts are a day behind', 'support', 'normal', 'The nightly import runs again.'],
  ['Labels print off centre', 'support', 'normal', 'Set the paper size to 4 by 6.'],
  ['Search ignores accents', 'support', 'normal', 'We rebuilt the index.'],
  ['Photos upload sideways', 'support', 'low', 'Uploads now follow the camera’s rotation.'],
  ['How do I export my customers?', 'support', 'low', 'See Settings, then Export.'],
  ['Show opening hours on the shop page', 'support', 'low', 'There is a block for it in the editor.'],
  ['Rename a product category', 'support', 'low', 'It is renamed, and old links still work.'],
  ['Gift cards show the wrong balance', 'support', 'normal', 'The balances are recalculated.'],
  ['Delivery slots are an hour off', 'support', 'normal', 'The shop had the wrong time zone.'],
  ['Send invoices to our accountant', 'billing', 'low', 'They get a copy from now on.'],
  ['Add a second shop address', 'support', 'low', 'It is added.'],
  ['Charged twice this month', 'billing', 'urgent', 'We reversed the second charge.'],
  ['Wrong VAT number on the invoice', 'billing', 'normal', 'A corrected invoice is on its way.'],
  ['Card was declined at renewal', 'billing', 'normal', 'The payment went through today.'],
  ['Switch to yearly billing', 'billing', 'low', 'It starts with the next invoice.'],
];

/** Made-up customers and agents, who act by the same calls as real ones. Seeded, so that each demo looks alike. */
export class Script {
  private seed = 7;

  constructor(private readonly flow: Flow) {}

  chance(share: number): boolean {
    return this.random() < share;
  }

  async customerWrites(customer = this.pick(CUSTOMERS)): Promise<Ticket> {
    const [title, team, severity] = this.pick(TROUBLES);

    const { manager } = this.flow.dataSource;
    return await manager.save(manager.create(Ticket, { title, team, severity, customer }));
  }

  /** Takes one of the agent's tickets a step further, or claims another. */
  async agentWorks(agent: Agent): Promise<void> {
    const { items } = await this.flow.work.list({ owner: agent, entity: Ticket });
    const ready = items.filter(({ subject }) => subject.isOpen() || this.chance(0.12));
    if (this.chance(ready.length / 4)) await this.advance(this.pick(ready), agent);
    else await this.flow.work.claimNext(agent, { entity: Ticket });
  }

  private async advance({ id, subject: ticket }: WorkItem<Ticket>, by: Agent): Promise<void> {
    if (ticket.isWaiting()) {
      await ticket.resumeAndSave({ by, note: 'They sent the details.' });
    } else if (this.chance(0.25)) {
      await ticket.askAndSave({ by, note: 'Could you send a screenshot, and say when it began?' });
    } else if (ticket.severity === 'low' && this.chance(0.15)) {
      await this.flow.work.complete(id, by, { action: 'reject', note: 'Not part of their plan.' });
    } else {
      const answer = TROUBLES.find(([title]) => title === ticket.title)?.[3];
      const input = { outcome: 'fixed', answer, minutes: 5 + Math.floor(this.random() * 80) };
      await this.flow.work.complete(id, by, { action: 'resolve', input });
    }
  }

  private pick<T>(choices: readonly T[]): T {
    return choices[Math.floor(this.random() * choices.length)] as T;
  }

  /** The minimal standard generator of Park and Miller. */
  private random(): number {
    this.seed = (this.seed * 48_271) % 2_147_483_647;
    return this.seed / 2_147_483_647;
  }
}
