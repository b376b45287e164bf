// A workchart alone, on a Data Mapper entity: node -r ./scripts/register.js samples/work.ts
import { Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { connectFlowchart, flowchartEntities, withFlow, Workchart } from 'typeorm-flowchart';

@Entity()
class Clerk {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@Entity()
@Workchart({
  workowners: { clerk: { goalTime: '2 days', deadline: '3 days' } },
  delegates: { confirmationWork: { goalTime: '1h', deadline: '4h' } },
})
class FileOrder extends withFlow({
  delegates: ['feedPairingWork', 'feedPublishingWork', 'confirmationWork'],
  owners: { clerk: () => Clerk },
}) {
  @PrimaryGeneratedColumn() id!: number;
}

async function main(): Promise<void> {
  const entities = [FileOrder, Clerk, ...flowchartEntities];
  const dataSource = new DataSource({
    type: 'better-sqlite3',
    database: ':memory:',
    synchronize: true,
    entities,
  });
  const flow = await connectFlowchart(dataSource, { clock: () => new Date('2026-01-05T09:00:00Z') });
  const { manager } = dataSource;
  const hire = (name: string): Promise<Clerk> => manager.save(manager.create(Clerk, { name }));
  const [ann, bob] = [await hire('Ann'), await hire('Bob')];

  const order = new FileOrder();
  await order.feedPairingWork(bob, ann);
  await order.confirmationWork(ann, ann);
  await manager.save(order);
  await order.feedPairingWorkAndSave(ann, bob);

  const { workprocessor } = await manager.findOneByOrFail(FileOrder, { id: order.id });
  for (const { name, workOwnersTrace, sla } of Object.values(workprocessor.delegateActions)) {
    const owners = workOwnersTrace.map(({ assignedTo }) => assignedTo?.name).join(' -> ');
    console.log(`${name}: ${sla ? `${owners}, due ${sla.deadlineAt?.toISOString()}` : 'not assigned'}`);
  }

  await flow.close();
  await dataSource.destroy();
}

void main();
