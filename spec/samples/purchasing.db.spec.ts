import 'reflect-metadata';
import { InvalidTransition, toPlain, WorkForbidden } from 'typeorm-flowchart';
import { checkChart } from 'typeorm-flowchart/diagram';
import { matchers, pathsTo } from 'typeorm-flowchart/testing';
import {
  describe as describeEntity,
  type Employee,
  PurchaseRequest,
  purchasingEntities,
} from '../../samples/purchasing/entities';
import { hireStaff } from '../../samples/purchasing/staff';
import { useDatabase } from '../support/database';

expect.extend(matchers);

const mail = jest.fn();
const db = useDatabase(purchasingEntities, { flow: { services: { mail } } });
let staff: Awaited<ReturnType<typeof hireStaff>>;

beforeAll(async () => void (staff = await hireStaff()));
afterEach(() => expect(db.errors).toEqual([]));

const draft = (amount: number, author = staff.ann) =>
  PurchaseRequest.create({ title: 'Laptops', amount, authorId: author.id }).save();
const load = ({ id }: PurchaseRequest) => PurchaseRequest.findOneByOrFail({ id });
const inbox = async (person: Employee, { id }: PurchaseRequest) =>
  (await db.flow.work.list({ for: person, entity: PurchaseRequest, where: { id } })).items;

async function complete(person: Employee, request: PurchaseRequest, action?: string) {
  const [item] = await inbox(person, request);
  return await db.flow.work.complete(item?.id as string, person, { action });
}

/** It follows a path of `pathsTo`, as a manager. */
async function requestIn(state: 'withManager' | 'checks' | 'board' | 'onHold', amount = 5000) {
  const request = await draft(amount);
  for (const action of pathsTo(PurchaseRequest, state)[0] ?? [])
    await request.processActionAndSave(action, { by: staff.max });
  if (state === 'board') await complete(staff.fay, request);
  const loaded = await load(request);
  expect(loaded).toHaveState(state);
  return loaded;
}

async function wait(duration: `${number} days`) {
  db.advance(duration);
  await db.flow.jobs.runDue();
}

test('the chart has no problems, and a request cannot be created as approved', async () => {
  expect(checkChart(PurchaseRequest)).toEqual([]);
  const forged = PurchaseRequest.create({
    title: 'Yacht',
    amount: 1e6,
    authorId: staff.ann.id,
    processStatus: 'approved',
  });
  await expect(forged.save()).rejects.toThrow(InvalidTransition);
});

test('a small request gets a number and is approved by itself, once it is saved', async () => {
  const request = await draft(40);
  await expect(request).toTransition('submit', { to: 'approved', save: true, by: staff.ann });
  expect((await load(request)).number).toMatch(/^PR-\d+$/);
  expect((await db.flow.history(request)).slice(1)).toMatchObject([
    { action: 'submit', to: 'withManager', by: { name: 'Ann' } },
    { action: 'waive', to: 'approved', by: null },
  ]);
  await expect(expect(await draft(40)).toTransition('submit', 'approved')).rejects.toThrow(
    "An automatic move ('waive') waits for a save. To include it, pass { save: true }.",
  );
});

test('only a manager other than the author may endorse', async () => {
  const { ann, max, mia } = staff;
  const request = await draft(5000, max);
  await request.submitAndSave({ by: max });
  expect(await inbox(max, request)).toEqual([]);
  for (const by of [ann, max, null]) await expect(request).not.toTransition('endorse', { by, save: true });
  const [item] = await inbox(mia, request);
  await expect(db.flow.work.claim(item?.id as string, max)).rejects.toThrow(WorkForbidden);
  await expect(request).toTransition('endorse', { from: 'inReview', to: 'checks', by: mia, save: true });
});

test('a large request goes to the board when both finance and legal are done', async () => {
  const request = await requestIn('checks', 24_000);
  await complete(staff.fay, request);
  expect(await (await load(request)).whyNot('clear')).toMatchObject([
    { message: expect.stringContaining('legal') },
  ]);
  await complete(staff.leo, request);
  expect(await load(request)).toHaveState('board');
});

test("the finance check's priority follows the amount, and its mail goes out", async () => {
  const request = await requestIn('checks');
  request.amount = 8000;
  await request.save();
  expect(await inbox(staff.fay, request)).toMatchObject([{ priority: 8 }]);
  await complete(staff.fay, request);
  await db.flow.jobs.runDue();
  expect(mail).toHaveBeenCalledWith(
    'Fay',
    `The finance check of ${request.number} is completed`,
    expect.any(String),
  );
});

test('two of three directors approve, and each has the task until they vote', async () => {
  const { dan, dee, dov, fay } = staff;
  const request = await requestIn('board');
  for (const director of [dan, dee, dov]) expect(request).toBeAssignedTo(director, 'directors');
  expect(request).not.toBeAssignedTo(fay);
  await expect(request).not.toAllowAction('approve', { by: dan });

  await complete(dov, request, 'approve');
  expect(await load(request)).not.toBeAssignedTo(dov);
  expect(await load(request)).toBeAssignedTo(dan);
  await complete(dan, request, 'approve');
  expect(await load(request)).toHaveState('approved');
  expect(await inbox(dee, request)).toEqual([]);
});

test('two directors against reject it', async () => {
  const request = await requestIn('board');
  for (const director of [staff.dan, staff.dee]) await complete(director, request, 'reject');
  expect(await load(request)).toHaveState('rejected');
});

test('a request expires after ten days in review, wherever it is, and a hold does not count', async () => {
  const request = await requestIn('withManager');
  await wait('4 days');
  await request.endorseAndSave({ by: staff.max });
  await request.holdAndSave();
  await wait('30 days');
  await expect(await load(request)).toTransition('resume', { from: 'onHold', to: 'checks', save: true });
  await wait('5 days');
  expect(await load(request)).toHaveState('inReview');
  await wait('1 days');
  expect(await load(request)).toHaveState('rejected');
});

test('history as JSON names people, and holds none of their columns', async () => {
  const history = await db.flow.history(await requestIn('onHold'));
  expect(JSON.stringify(history)).toContain('managers');
  expect(toPlain(history.at(-1), { describe: describeEntity })).toHaveProperty('by', {
    class: 'Employee',
    id: staff.max.id,
    title: 'Max',
  });
});
