import type { Flow } from 'typeorm-flowchart';
import { Employee, PurchaseRequest } from '../purchasing/entities';
import { hireStaff } from '../purchasing/staff';

/** A request at each stage of its review. Resolves the visitor, who is a manager, checks finance and has a vote. */
export async function stagePurchasing(flow: Flow, passTime: () => void): Promise<Employee> {
  const { ann, max, fay, leo, dan } = await hireStaff();
  const visitor = await Employee.create({ name: 'Pat', groups: ['managers', 'finance', 'directors'] }).save();

  async function submit(title: string, amount: number, author = ann): Promise<PurchaseRequest> {
    passTime();
    const request = await PurchaseRequest.create({ title, amount, authorId: author.id }).save();
    await request.submitAndSave({ by: author });
    return request;
  }
  async function complete(entity: PurchaseRequest, person: Employee, action?: string): Promise<void> {
    passTime();
    const [item] = (await flow.work.list({ for: person, entity })).items;
    if (item) await flow.work.complete(item.id, person, { action });
  }

  const laptops = await submit('Laptops for the new team', 24_000);
  const van = await submit('A delivery van', 38_000);
  const desks = await submit('Standing desks', 6500);
  for (const request of [laptops, van, desks]) await complete(request, max, 'endorse');
  for (const checker of [fay, leo]) await complete(laptops, checker);
  await complete(laptops, dan, 'approve');

  await flow.work.claimNext(visitor, { entity: van, delegate: 'finance' });
  passTime();
  await van.reload();
  await van.holdAndSave({ by: ann, note: 'Waiting for a better quote' });

  await submit('A coffee machine', 900);
  await flow.work.claimNext(max, { entity: await submit('Conference tickets', 2400, visitor) });
  await submit('Pens', 40);
  return visitor;
}
