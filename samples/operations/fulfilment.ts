// An order's fulfilment, as a durable run that a transition launches.
import { IsBoolean, IsString } from 'class-validator';
import { BaseEntity, Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { connectFlowchart, Flowchart, flowchartEntities, withFlow } from 'typeorm-flowchart';
import { operation } from 'typeorm-flowchart/operations';
import { testClock } from 'typeorm-flowchart/testing';

@Entity()
class Clerk extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

class Decision {
  @IsBoolean() approved!: boolean;
}

class Pickup {
  @IsString() parcel!: string;
}

const say = (order: Order, text: string): void => console.log(`  order ${order.id}: ${text}`);

const fulfilment = operation<{ order: Order }>('fulfilment')
  .assign('approve', {
    group: 'finance',
    deadline: '1 day',
    input: Decision,
    if: ({ data }) => data.order.total > 1000,
  })
  .step('decide', ({ data, fail }) => data.approved !== false || fail('not_approved'))
  .parallel({
    warehouse: (steps) =>
      steps.step('pack', ({ data }) => say(data.order, 'packed'), {
        undo: ({ data }) => say(data.order, 'unpacked'),
      }),
    accounts: (steps) =>
      steps.step('invoice', ({ data }) => say(data.order, 'invoiced'), {
        retry: { attempts: 3, backoff: '1m' },
        undo: ({ data }) => say(data.order, 'refunded'),
      }),
  })
  .waitFor('collected', { input: Pickup, timeout: '3 days' })
  .action('order', 'ship', { note: ({ data }) => `Parcel ${data.parcel}` })
  .onFailure(({ data, error, manager }) => data.order?.cancelAndSave({ note: error.code, manager }));

@Entity('orders')
@Flowchart({
  flowstates: { paid: { launch: { operation: fulfilment, input: (order) => ({ order }) } } },
  actions: {
    pay: { from: 'new', to: 'paid' },
    ship: { from: 'paid', to: 'shipped' },
    cancel: { from: ['new', 'paid'], to: 'cancelled' },
  },
})
class Order extends withFlow(BaseEntity, {
  states: ['new', 'paid', 'shipped', 'cancelled'],
  actions: ['pay', 'ship', 'cancel'],
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'new' }) processStatus!: string;
  @Column() total!: number;
}

async function main(): Promise<void> {
  const entities = [Order, Clerk, ...flowchartEntities];
  const dataSource = new DataSource({
    type: 'better-sqlite3',
    database: ':memory:',
    synchronize: true,
    entities,
  });
  // An application has the system's clock and flow.startWorker(). This clock makes days pass at once.
  const clock = testClock('2026-01-05T09:00Z');
  const flow = await connectFlowchart(dataSource, {
    clock,
    operations: [fulfilment],
    groups: () => ['finance'],
  });
  const ann = await Clerk.create({ name: 'Ann' }).save();

  const pay = async (total: number): Promise<{ order: Order; runId: string }> => {
    const order = await Order.create({ total }).save();
    await order.payAndSave();
    const [run] = (await flow.runs.list({ limit: 1 })).items;
    return { order, runId: run?.id ?? '' };
  };
  const wait = async (time: string, { order, runId }: { order: Order; runId: string }): Promise<void> => {
    await clock.advance(time, flow);
    await order.reload();
    const run = await flow.runs.get(runId);
    const detail = run?.error?.code ?? run?.position.map(({ step }) => step).join(', ');
    say(
      order,
      `after ${time} it is ${order.currentState}, and its run is ${run?.status}${detail ? ` (${detail})` : ''}`,
    );
  };

  console.log('A large order waits for a person, and then for the courier.');
  const large = await pay(2500);
  await wait('1 hour', large);
  const approval = await flow.work.claimNext(ann);
  if (approval) await flow.work.complete(approval.id, ann, { input: { approved: true } });
  await wait('1 day', large);
  await flow.runs.signal(large.runId, 'collected', { parcel: 'P-17' });
  await wait('1 minute', large);

  console.log('A small order needs no approval, but nobody collects it.');
  await wait('4 days', await pay(80));

  await flow.close();
  await dataSource.destroy();
}

void main();
