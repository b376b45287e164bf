// Three purchase requests, under a moved clock: node -r ./scripts/register.js samples/purchasing/main.ts
import { DataSource } from 'typeorm';
import { connectFlowchart, flowchartEntities, toPlain } from 'typeorm-flowchart';
import { testClock } from 'typeorm-flowchart/testing';
import {
  describe,
  type Employee,
  PurchaseRequest,
  purchasingEntities,
  type PurchasingServices,
} from './entities';
import { hireStaff } from './staff';

const clock = testClock('2026-01-05T09:00Z');
const say = (text: string): void => console.log(`${clock().toISOString().slice(0, 10)}  ${text}`);

async function main(): Promise<void> {
  const dataSource = new DataSource({
    type: 'better-sqlite3',
    database: ':memory:',
    synchronize: true,
    entities: [...purchasingEntities, ...flowchartEntities],
  });
  const services: PurchasingServices = { mail: (to, text) => say(`Mail to ${to}: ${text}`) };
  const flow = await connectFlowchart(dataSource, { clock, services });
  flow.on('transition', ({ entity, action, to }) => {
    if (action) say(`${describe(entity)}: ${action} -> ${to}`);
  });
  const { ann, max, fay, leo, dan, dee } = await hireStaff();

  async function submit(title: string, amount: number): Promise<PurchaseRequest> {
    const request = await PurchaseRequest.create({ title, amount, authorId: ann.id }).save();
    await request.submitAndSave({ by: ann });
    return request;
  }

  async function completeNext(person: Employee, action?: string): Promise<void> {
    const [item] = (await flow.work.list({ for: person })).items;
    if (!item) throw new Error(`${person.name} has nothing to do.`);
    say(`${person.name} completes ${item.delegate}`);
    await flow.work.complete(item.id, person, { action });
  }

  await submit('Pens', 40);

  const laptops = await submit('Laptops', 24_000);
  for (const { message } of await laptops.whyNot('endorse', { by: ann })) say(`Ann may not: ${message}`);
  await laptops.endorseAndSave({ by: max });
  await laptops.holdAndSave({ by: ann, note: 'Waiting for a better quote' });
  await clock.advance('30 days', flow);
  await laptops.resumeAndSave({ by: ann });
  await completeNext(fay);
  await completeNext(leo);
  await completeNext(dan, 'approve');
  await completeNext(dee, 'approve');

  await submit('Sofa', 900);
  await clock.advance('10 days', flow);

  // As it is, an entry holds the whole row of the person in `by`.
  const approval = (await flow.history(laptops)).at(-1);
  console.log(JSON.stringify(toPlain(approval, { describe })));
  await dataSource.destroy();
}

void main();
