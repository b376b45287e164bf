// A flowchart and a workchart on one Active Record entity: npm start
import { inspect } from 'node:util';
import { BaseEntity, Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { connectFlowchart, Flowchart, flowchartEntities, withFlow, Workchart } from 'typeorm-flowchart';

@Entity()
class User extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@Entity()
@Flowchart({
  init: 'init',
  flowstates: { closed: { preprocess: 'notifyUser' } },
  actions: {
    upload: { from: 'init', to: 'uploaded', condition: 'fileParsable' },
    process: { from: 'uploaded', to: ['open', 'closed'], branch: 'chooseBranch' },
    close: { from: ['init', 'uploaded', 'open'], to: 'closed' },
  },
})
@Workchart({ workowners: { user: { goalTime: '2 days', deadline: '3 days' } } })
class FileOrder extends withFlow(BaseEntity, {
  states: ['init', 'uploaded', 'open', 'closed'],
  actions: ['upload', 'process', 'close'],
  delegates: ['feedPairingWork', 'feedPublishingWork', 'confirmationWork'],
  owners: { user: () => User },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'init' }) processStatus!: string;
  @Column() file!: string;
  @Column() lines!: number;

  fileParsable(): boolean {
    return this.file.endsWith('.csv');
  }

  chooseBranch(): 'open' | 'closed' {
    return this.lines > 0 ? 'open' : 'closed';
  }

  notifyUser(): void {
    console.log(`  hook: ${this.file} is done`);
  }
}

function show(title: string, value: unknown): void {
  console.log(`\n${title}\n${inspect(value, { depth: 6, breakLength: 100, colors: process.stdout.isTTY })}`);
}

async function main(): Promise<void> {
  const entities = [FileOrder, User, ...flowchartEntities];
  const dataSource = new DataSource({
    type: 'better-sqlite3',
    database: ':memory:',
    synchronize: true,
    entities,
  });
  const flow = await connectFlowchart(dataSource);
  const ann = await User.create({ name: 'Ann' }).save();
  const bob = await User.create({ name: 'Bob' }).save();

  const order = FileOrder.create({ file: 'feed.csv', lines: 12 });
  const step = (call: string): void => {
    const owner = order.currentWorkOwners.feedPairingWork?.assignedTo.name ?? 'nobody';
    console.log(`${call.padEnd(38)} state: ${order.currentState.padEnd(9)} pairing: ${owner}`);
  };

  await order.save();
  step('save()');
  await order.upload();
  step('upload()');
  await order.feedPairingWorkAndSave(bob, ann);
  step('feedPairingWorkAndSave(bob, ann)');
  await order.processAndSave({ by: bob });
  step('processAndSave({ by: bob })');
  await order.feedPairingWorkAndSave(ann, bob);
  step('feedPairingWorkAndSave(ann, bob)');
  await order.confirmationWorkAndSave(bob, ann);
  step('confirmationWorkAndSave(bob, ann)');
  await order.closeAndSave({ by: ann });
  step('closeAndSave({ by: ann })');

  const stored = await FileOrder.findOneByOrFail({ id: order.id });
  const history = await flow.history(stored);
  console.log(`\nRead back from SQLite: ${history.map(({ to }) => to).join(' -> ')}`);
  show('flowprocessor', stored.flowprocessor);
  show('workprocessor', stored.workprocessor);

  await flow.close();
  await dataSource.destroy();
}

void main();
