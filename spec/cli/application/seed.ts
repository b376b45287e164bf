import { connectFlowchart } from 'typeorm-flowchart';
import dataSource from './data-source.js';
import { Ticket, User } from './entities.js';

/** Ticket 1 is closed, with its archiving due; 2 is open and with user 1; 3 is new. */
async function seed(): Promise<void> {
  const clock = () => new Date('2026-01-05T09:00:00Z');
  const flow = await connectFlowchart(dataSource.setOptions({ synchronize: true }), { clock });
  const { manager } = dataSource;
  const [ann] = await manager.save([new User(), new User()]);
  const [first, second] = await manager.save([new Ticket(), new Ticket(), new Ticket()]);
  await first!.openAndSave({ by: ann, note: '=HYPERLINK("x", "<b> & co")' });
  await second!.openAndSave();
  await first!.closeAndSave({ by: ann, note: 'two\nlines' });
  await second!.answerAndSave(ann!, ann);
  await flow.close();
  await dataSource.destroy();
}

void seed();
