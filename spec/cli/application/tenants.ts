import { Column, DataSource, Entity, PrimaryColumn } from 'typeorm';
import { connectFlowchart, Flowchart, flowchartEntities, withFlow, Workchart } from 'typeorm-flowchart';
import { refund } from './data-source.js';
import { User } from './entities.js';

@Entity()
@Flowchart({
  flowstates: { open: { after: { wait: '1 day', action: 'close' } } },
  actions: { close: { from: 'open', to: 'closed' } },
})
@Workchart({ delegates: { pack: { during: 'open' } } })
class Order extends withFlow({
  states: ['open', 'closed'],
  actions: ['close'],
  delegates: ['pack'],
  owners: { user: () => User },
}) {
  @PrimaryColumn() id!: number;
  @Column() shopId!: number;
  @Column({ default: 'open' }) processStatus!: string;
}

/** In memory. Each of two shops has an open order, a closed one, one that was inserted past the chart, and a run. */
async function open() {
  const entities = [Order, User, ...flowchartEntities];
  const dataSource = new DataSource({
    type: 'better-sqlite3',
    database: ':memory:',
    entities,
    synchronize: true,
  });
  const flow = await connectFlowchart(dataSource, { tenant: 'shopId', operations: [refund] });
  const { manager } = dataSource;
  for (const shopId of [1, 2]) {
    const save = (id: number) => manager.save(manager.create(Order, { id: shopId * 10 + id, shopId }));
    await save(1);
    await (await save(2)).closeAndSave();
    await manager.insert(Order, { id: shopId * 10 + 3, shopId });
    await flow.runs.launch(refund, {}, { tenant: shopId });
  }
  return flow;
}

export default open();
