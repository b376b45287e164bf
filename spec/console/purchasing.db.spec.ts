import { createConsole } from 'typeorm-flowchart/console';
import {
  describe as titleOf,
  type Employee,
  PurchaseRequest,
  purchasingEntities,
} from '../../samples/purchasing/entities';
import { hireStaff } from '../../samples/purchasing/staff';
import { useDatabase } from '../support/database';
import { type Client, clientOf, post } from './client';
import { formOf, hrefOf, rowsOf, textOf } from './pages';

const db = useDatabase(purchasingEntities);
let staff: Awaited<ReturnType<typeof hireStaff>>;

beforeAll(async () => void (staff = await hireStaff()));
beforeEach(async () => void (await PurchaseRequest.remove(await PurchaseRequest.find())));
afterEach(() => expect(db.errors).toEqual([]));

const as = (user: Employee, authorize?: () => boolean) =>
  clientOf(
    createConsole(db.flow, { basePath: '/flow', authenticate: () => user, describe: titleOf, authorize }),
  );
const admin = (user = staff.ann) => as(user, () => true);
const read = async (who: Client, path: string) => textOf((await who.send(path)).text);
const itemOf = async (entity: PurchaseRequest, person: Employee) =>
  (await db.flow.work.list({ entity, for: person })).items[0]!.id;

async function requestIn(state: 'withManager' | 'checks' | 'board') {
  const request = await PurchaseRequest.create({
    title: 'Desks',
    amount: 5000,
    authorId: staff.ann.id,
  }).save();
  await request.submitAndSave({ by: staff.ann });
  if (state !== 'withManager') await request.endorseAndSave({ by: staff.max });
  if (state === 'board') await db.flow.work.complete(await itemOf(request, staff.fay), staff.fay);
  await request.reload();
  return { request, path: `/records/PurchaseRequest/${request.id}` };
}

test('the board counts a parent and marks a hold, and the parent opens the records inside it', async () => {
  await requestIn('withManager');
  const { path } = await requestIn('checks');
  await (await requestIn('checks')).request.holdAndSave();
  const { text } = await admin().send('/board');
  expect(textOf(text)).toContain('draft 0 inReview 2 withManager 1 inside inReview checks 1 inside inReview');
  expect(textOf(text)).toContain('onHold 1 Clocks stopped');
  expect(rowsOf((await admin().send(hrefOf(text, 'inReview 2'))).text)).toHaveLength(2);
  expect(await read(admin(), path)).toContain('Desks inReview › checks');
  expect((await admin().send('/api/records')).body.items[0].charts[0].parents).toMatchObject([
    { state: 'inReview', count: 2 },
  ]);
});

test('a held task offers no way to complete it, and its record says where it was held', async () => {
  const { request, path } = await requestIn('checks');
  const { id } = (await db.flow.work.claimNext(staff.fay))!;
  const [fay, target] = [as(staff.fay), `/work/${id}/complete`];
  const form = formOf((await fay.send(`/work/${id}`)).text, target);
  await request.reload();
  await request.holdAndSave();

  const { text } = await fay.send(`/work/${id}`);
  expect([text.includes(target), textOf(text)]).toEqual([
    false,
    expect.stringContaining('This task is on hold'),
  ]);
  expect(rowsOf((await fay.send('/')).text)).toEqual([
    expect.stringMatching(/On hold You Release Reassign…$/),
  ]);
  expect(await read(fay, path)).toContain('On hold from "inReview › checks"');
  expect((await fay.send(`/api${path}`)).body).toMatchObject({
    holds: [{ state: 'checks' }],
    work: [{ held: true }],
  });
  expect((await post(fay, target, form)).banner).toMatch(/^This task is on hold/);

  const other = await requestIn('checks');
  await db.flow.work.update(id, { priority: 99 }, null);
  await db.flow.work.release(id, staff.fay);
  const next = async () => (await fay.post('/api/work/next')).body.item.subject.id;
  expect([await next(), await next()]).toEqual([other.request.id, request.id]);

  await request.reload();
  await request.resumeAndSave();
  expect((await post(fay, target, form)).banner).toBe('Task completed.');
});

test('an owner-only task is completed only with an action, and others are told whose that is', async () => {
  const { request, path } = await requestIn('withManager');
  const id = await itemOf(request, staff.max);
  expect(await read(as(staff.max), path)).toContain('Claim "Manager review" first.');
  expect(await read(admin(), path)).toContain(
    'Only the owner of its task may do this. "Manager review" is offered to managers.',
  );
  await db.flow.work.claim(id, staff.max);
  expect(await read(admin(), path)).toContain(
    'Endorse Reject Only the owner of its task may do this. Max has "Manager review".',
  );
  expect((await post(admin(), `${path}/actions/endorse`, { back: path })).banner).toBe(
    'That did not work. Only the owner of its task may do this.',
  );
  expect((await post(admin(), `${path}/actions/waive`, { back: path })).banner).toBe(
    'That did not work. The condition "Is small" is not met.',
  );
  expect(await read(as(staff.max), `/work/${id}`)).toMatch(/^(?!.*no action).*Endorse/);
});

test('a vote shows its tally and who is missing, and a seat gives a vote and no more', async () => {
  const { request, path } = await requestIn('board');
  async function vote(voter: Employee, action: string) {
    const id = await itemOf(request, voter);
    const { text } = await as(voter).send(`/work/${id}`);
    expect([text.includes('name="action" value="approve"'), text.includes('no action')]).toEqual([
      true,
      false,
    ]);
    return (await post(as(voter), `/work/${id}/complete`, { action, note: 'As I see it' })).banner;
  }
  expect((await as(staff.dan).post(`/api${path}/actions/reject`)).status).toBe(403);
  expect([await vote(staff.dan, 'approve'), await vote(staff.dee, 'reject')]).toEqual([
    'Your vote is counted.',
    'Your vote is counted.',
  ]);

  const page = await read(admin(), path);
  expect(page).toContain(
    '1 of 2 approvals, 1 against Dan Voted for As I see it Dee Voted against As I see it Dov Has yet to vote',
  );
  expect(page).toContain('Directors: Dee voted against');
  expect(page.match(/Directors opened/g)).toHaveLength(1);
  expect(page).toContain('Approve The vote decides this');
  expect((await admin().send(`/api${path}`)).body.approvals).toMatchObject([
    { yes: 1, no: 1, quorum: 2, missing: [{ owner: { title: 'Dov' } }] },
  ]);
  await vote(staff.dov, 'approve');
  expect((await admin().send(`/api${path}`)).body.state).toBe('approved');
});

test('an approval cannot be assigned from its record', async () => {
  const { request, path } = await requestIn('withManager');
  await PurchaseRequest.update(request.id, { processStatus: 'board' });
  expect(await read(admin(), path)).not.toContain('Assign a task');
});

test("an item's priority and deadline change, with faults at their fields, and it does not change hands", async () => {
  const { request, path } = await requestIn('checks');
  const id = await itemOf(request, staff.fay);
  const target = `/work/${id}/update`;
  expect((await as(staff.fay).send(`/work/${id}`)).text).not.toContain(target);
  const form = formOf((await admin().send(`/work/${id}`)).text, target);

  const refused = await post(admin(), target, { ...form, 'input.priority': '10-15' });
  expect([refused.status, refused.text]).toEqual([
    422,
    expect.stringMatching(/aria-invalid="true"[^>]*value="10-15"/),
  ]);
  expect((await post(admin(), target, form)).banner).toContain('Give a priority, a goal or a deadline.');
  expect((await post(admin(), target, { ...form, 'input.goalAt': '2027-01-01T00:00' })).banner).toContain(
    'must not be after',
  );

  db.advance('1m');
  const changes = {
    'input.priority': '9',
    'input.deadlineAt': '2026-01-06T09:00',
    zone: 'Asia/Tokyo',
    note: 'Rush',
  };
  expect((await post(admin(), target, { ...form, ...changes })).banner).toBe('The task is changed.');
  expect(await db.flow.work.get(id)).toMatchObject({
    priority: 9,
    deadlineAt: new Date('2026-01-06T00:00Z'),
  });
  expect(await read(admin(), path)).toContain(
    'Finance changed by Ann 5 Jan, 09:01 Priority 9 Deadline 6 Jan, 00:00 Rush',
  );
  expect((await as(staff.fay).send('/api/work/new?since=2026-01-05T09:00:30Z')).body.count).toBe(0);
  expect((await admin().post(`/api${target}`, { changes: { deadlineAt: null } })).body.deadlineAt).toBeNull();
});

test('the board leads to what flow.check() finds', async () => {
  const path = hrefOf((await admin().send('/board')).text, 'Check the charts');
  expect(await read(admin(), path)).toContain('Nothing was found');
  await PurchaseRequest.update((await requestIn('checks')).request.id, { processStatus: 'gone' });
  expect(rowsOf((await admin().send(path)).text)).toEqual([
    expect.stringMatching(/^Unknown state .*"gone".* 1$/),
  ]);
});

test('finished jobs come by when they ended, page by page', async () => {
  await requestIn('withManager');
  await requestIn('withManager');
  await requestIn('withManager');
  const ids = (await db.flow.jobs.list({ status: 'scheduled', kind: 'timer' })).items.map(({ id }) => id);
  for (const place of [1, 2, 0]) {
    db.advance('1h');
    await db.flow.jobs.cancel(ids[place]!);
  }
  const seen = [];
  for (let path = '/jobs?status=cancelled&limit=1'; seen.length < 2;) {
    const { text } = await admin().send(path);
    seen.push(ids.findIndex((id) => text.includes(`/jobs/${id}`)));
    path = hrefOf(text, 'Next page');
  }
  expect(seen).toEqual([0, 2]);
});
