import { type Flow, FlowchartError } from 'typeorm-flowchart';
import type { Description } from 'typeorm-flowchart/console';
import { type Employee, PurchaseRequest, purchasingEntities } from '../purchasing/entities';
import { bank, FOLLOW_UP, refund } from './demo-operations';
import { stagePurchasing } from './demo-purchasing';
import { Script } from './demo-script';
import { connectInMemory, type Stage } from './demo-stage';
import { Agent, helpdeskEntities, type HelpdeskServices, office, Ticket } from './entities';

const MINUTE = 60_000;
const STEP = 20 * MINUTE;
const PAST = 30 * 24 * 60 * MINUTE;

/** Mail to this customer fails while the past is made up, so that there is a job to retry. */
const UNREACHABLE = 'Old Mill Bakery';

async function hire({ dataSource: { manager } }: Flow): Promise<[Agent, ...Agent[]]> {
  const agent = (name: string, teams: string[], lead?: Agent): Promise<Agent> =>
    manager.save(manager.create(Agent, { name, teams, lead }));
  const lea = await agent('Lea', ['support', 'billing']);
  return [
    await agent('Ann', ['support', 'billing'], lea),
    await agent('Bashir', ['support'], lea),
    await agent('Chiara', ['support'], lea),
    await agent('Dario', ['billing'], lea),
    lea,
  ];
}

/** One run that has ended, one that waits for a signal, one that failed and one that waits for a person. */
async function launchRefunds(flow: Flow, approver: Agent): Promise<void> {
  const launch = async (key: string, customer: string, amount: number, approve: boolean): Promise<string> => {
    const { id } = await flow.runs.launch(refund, { customer, amount }, { key });
    await flow.jobs.runDue();
    const workId = (await flow.runs.get(id))?.position[0]?.workId;
    if (approve && workId) await flow.work.complete(workId, approver, { input: { decision: 'approved' } });
    await flow.jobs.runDue();
    return id;
  };
  const paid = await launch('R-101', 'Harbour Books', 49, true);
  await flow.runs.signal(paid, 'confirmed', { reference: 'TX-88213', receiptTo: 'books@example.com' });
  await launch('R-102', 'Lumen Optics', 320, true);
  bank.isUp = false;
  await launch('R-103', 'Tidewater Café', 18.5, true);
  bank.isUp = true;
  await launch('R-104', 'Northgate Cycles', 1200, false);
  await flow.definitions.save(FOLLOW_UP);
  await flow.runs.launch('follow-up', { customer: 'Juniper Florist' }, { key: 'F-1' });
}

async function act(script: Script, agents: readonly Agent[], demand: number): Promise<void> {
  if (script.chance(demand)) await script.customerWrites();
  for (const agent of agents) if (script.chance(0.28)) await script.agentWorks(agent);
}

function describe(it: Ticket | PurchaseRequest | Agent | Employee): Description {
  if (it instanceof Ticket)
    return { title: it.title, fields: { Customer: it.customer, Severity: it.severity, Team: it.team } };
  return it instanceof PurchaseRequest
    ? { title: it.title, fields: { Number: it.number, Amount: it.amount } }
    : it.name;
}

/** A helpdesk with a month behind it, whose customers and agents go on while you watch. */
export async function stageHelpdesk(): Promise<Stage> {
  let past: number | undefined = Date.now() - PAST;
  const services: HelpdeskServices = {
    mail(to) {
      if (past !== undefined && to === UNREACHABLE) throw new Error(`The mailbox of ${to} is full.`);
    },
  };
  const flow = await connectInMemory([...helpdeskEntities, ...purchasingEntities], {
    clock: () => new Date(past ?? Date.now()),
    services,
    operations: [refund],
    jobs: { attempts: 1 },
    onError: (error) => past === undefined && console.error(error),
  });
  const agents = await hire(flow);
  const [user, ...colleagues] = agents;
  const script = new Script(flow);
  for (const end = Date.now() - STEP; past < end; past += STEP) {
    // A rush in the last week leaves a backlog to look at.
    if (office.isOpen(new Date(past))) await act(script, agents, end - past < PAST / 4 ? 0.72 : 0.42);
    await flow.jobs.runDue();
  }
  for (let count = 0; count < 6; count++) await script.customerWrites();
  await flow.work.claimNext(user, { entity: Ticket });
  const unanswered = await script.customerWrites(UNREACHABLE);
  await unanswered.resolveAndSave({ by: user, input: { outcome: 'fixed', answer: 'It works again.' } });
  await launchRefunds(flow, user);
  const buyer = await stagePurchasing(flow, () => (past = (past as number) + 1000));

  past = undefined;

  flow.startWorker();
  const live = (): void =>
    void act(script, colleagues, 0.35).catch((error: unknown) => {
      // A colleague may lose a race to the visitor.
      if (!(error instanceof FlowchartError)) console.error(error);
    });
  setInterval(live, 8000).unref();

  const search = { Ticket: ['title', 'customer'], PurchaseRequest: ['title', 'number'] };
  return {
    flow,
    title: 'Helpdesk',
    user,
    describe,
    search,
    others: [{ basePath: '/purchasing', title: 'Purchasing', user: buyer }],
  };
}
