import { BaseEntity, Column, DeleteDateColumn, Entity, PrimaryGeneratedColumn } from 'typeorm';
import {
  type BackgroundWork,
  businessCalendar,
  Flowchart,
  InvalidArgument,
  InvalidWorkOwner,
  withFlow,
  Workchart,
  WorkForbidden,
  WorkNotOpen,
} from 'typeorm-flowchart';
import { useDatabase } from '../support/database';
import { clearTables, Clerk, expectRefusal, hire, hour, idOf, itemsOf, nameOf } from './support';

const mornings = businessCalendar({ hours: { mon: '09:00-11:00', tue: '09:00-11:00', wed: '09:00-11:00' } });
let missed: string[];
let mails: BackgroundWork<Ticket>[];
let mailFailures: number;

@Entity()
@Flowchart({
  flowstates: { onHold: { hold: true } },
  actions: {
    ask: { from: 'open', to: 'waiting' },
    answer: { from: 'waiting', to: 'open' },
    hold: { from: 'active', to: 'onHold' },
    resume: { from: 'onHold', to: 'active', resume: true },
    close: { from: 'active', to: 'closed' },
    reopen: { from: 'closed', to: 'active', run: (ticket) => void ticket.severity++ },
  },
})
@Workchart({
  workowners: { clerk: { groups: (clerk) => clerk.teams } },
  delegates: {
    handle: {
      during: 'active',
      pauseIn: 'waiting',
      live: true,
      when: (ticket) => !ticket.isSpam,
      group: (ticket) => ticket.team,
      priority: (ticket) => ticket.severity * 10,
      exclude: (ticket) => ticket.reporterId,
      goalTime: ({ hours }) => (hours === null ? null : { hours: hours / 2 }),
      deadline: ({ hours }) => (hours === null ? null : { hours }),
      calendar: (ticket) => (ticket.isBasic ? mornings : null),
      onGoalMissed: () => void missed.push('goal'),
      onDeadlineMissed: { run: () => void missed.push('deadline'), priority: 5, offerTo: 'leads' },
      background: 'mail',
    },
  },
})
class Ticket extends withFlow(BaseEntity, {
  states: ['open', 'waiting', 'onHold', 'closed'],
  parents: { active: ['open', 'waiting'] },
  actions: ['ask', 'answer', 'hold', 'resume', 'close', 'reopen'],
  delegates: ['handle'],
  owners: { clerk: () => Clerk },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'open' }) processStatus!: string;
  @Column({ default: 'support' }) team!: string;
  @Column({ default: 1 }) severity!: number;
  @Column('int', { nullable: true, default: 8 }) hours!: number | null;
  @Column('int', { nullable: true }) reporterId!: number | null;
  @Column({ default: false }) isSpam!: boolean;
  @Column({ default: false }) isBasic!: boolean;
  @DeleteDateColumn() deletedAt!: Date | null;

  mail(work: BackgroundWork<Ticket>) {
    mails.push(work);
    if (mailFailures-- > 0) throw new Error('The mail server is down');
  }
}

const db = useDatabase([Clerk, Ticket]);
let ann: Clerk, bob: Clerk, ticket: Ticket, id: string;

beforeEach(async () => {
  await clearTables(db);
  [missed, mails, mailFailures] = [[], [], 0];
  [ann, bob] = [await hire('ann', 'support'), await hire('bob', 'support')];
  ticket = await new Ticket().save();
  id = await idOf(db, ticket);
});

const edit = (fields: Partial<Ticket>) => Object.assign(ticket, fields).save();
const item = () => db.flow.work.get(id);

async function runAt(hours: number) {
  db.now = hour(hours);
  await db.flow.jobs.runDue();
  return missed.splice(0);
}

describe('a live task', () => {
  it('follows an edit with its priority, group and times, counted from the opening', async () => {
    db.advance('1h');
    await edit({ severity: 3, team: 'billing', hours: 4 });
    expect(await item()).toMatchObject({
      priority: 30,
      group: 'billing',
      goalAt: hour(2),
      deadlineAt: hour(4),
    });
    expect(await itemsOf(db, { for: ann })).toEqual([]);
    expect(ticket.workprocessor.delegateActions.handle.sla?.deadlineAt).toEqual(hour(4));
    await edit({ hours: null });
    expect(await item()).toMatchObject({ deadlineAt: null, sla: null });
    expect(await runAt(100)).toEqual([]);
  });

  it('goes by the whole row as it now is, also for a partial or a stale copy', async () => {
    const partial = await Ticket.findOneOrFail({
      where: { id: ticket.id },
      select: { id: true, hours: true },
    });
    await Object.assign(partial, { hours: 2 }).save();
    expect(await item()).toMatchObject({ priority: 10, group: 'support', deadlineAt: hour(2) });
    await edit({ severity: 2 });
    expect(await item()).toMatchObject({ priority: 20, deadlineAt: hour(2) });
    await db.dataSource.getRepository(Ticket).save({ id: ticket.id, severity: 4 });
    expect(await item()).toMatchObject({ priority: 40, deadlineAt: hour(2) });
  });

  it('catches up with update() at the next save, even one that changes no column', async () => {
    await Ticket.update(ticket.id, { severity: 7 });
    await (await Ticket.findOneByOrFail({ id: ticket.id })).save();
    expect(await item()).toMatchObject({ priority: 70 });
  });

  it('leaves out the time in pauses and holds', async () => {
    await ticket.askAndSave();
    db.advance('1h');
    await ticket.answerAndSave();
    await ticket.holdAndSave();
    db.advance('2h');
    await edit({ hours: 4 });
    expect(await runAt(6)).toEqual([]);
    await ticket.resumeAndSave();
    expect(await item()).toMatchObject({ goalAt: hour(8), deadlineAt: hour(10) });
  });

  it('moves its escalations, and repeats one only if its time is moved into the future', async () => {
    await edit({ hours: 2 });
    expect(await runAt(3)).toEqual(['goal', 'deadline']);
    await edit({ hours: 1 });
    expect(await runAt(3)).toEqual([]);
    await edit({ hours: 4 });
    expect([await runAt(3.9), await runAt(4), await runAt(20)]).toEqual([[], ['deadline'], []]);
  });

  it('escalates at once when a time that has not fired is moved into the past', async () => {
    db.advance('3h');
    await edit({ hours: 2 });
    expect(await runAt(3)).toEqual(['goal', 'deadline']);
  });

  it('keeps what an escalation has set', async () => {
    await runAt(8);
    await edit({ severity: 2, team: 'billing' });
    expect(await item()).toMatchObject({ priority: 25, group: 'leads' });
  });

  it('keeps its owner, unless they are now excluded', async () => {
    await db.flow.work.claim(id, ann);
    await edit({ team: 'billing', reporterId: bob.id });
    expect(nameOf((await item())?.owner)).toBe('ann');
    await edit({ team: 'support', reporterId: ann.id });
    await expectRefusal(db, () => db.flow.work.claim(id, ann), WorkForbidden);
    expect(await itemsOf(db, { for: ann })).toEqual([]);
    expect(await itemsOf(db, { for: bob })).toMatchObject([{ id, status: 'offered' }]);
  });

  it('stays with a borrower whose lender is now excluded, and then goes to the queue', async () => {
    await db.flow.work.lend(id, bob, ann);
    await edit({ reporterId: ann.id });
    await db.flow.work.complete(id, bob);
    expect(await item()).toMatchObject({ status: 'offered', lender: null });
  });

  it('is cancelled and opened as its when turns, unless it was completed in this stay', async () => {
    await edit({ isSpam: true });
    expect(await item()).toMatchObject({ status: 'cancelled' });
    db.advance('1h');
    await edit({ isSpam: false });
    expect(await itemsOf(db)).toMatchObject([{ openedAt: hour(1), deadlineAt: hour(9) }]);
    await db.flow.work.complete(await idOf(db, ticket), ann);
    await edit({ isSpam: true });
    await ticket.askAndSave();
    await edit({ isSpam: false });
    expect(await itemsOf(db)).toEqual([]);
    await ticket.closeAndSave();
    await ticket.reopenAndSave();
    expect(await itemsOf(db)).toHaveLength(1);
  });

  it('opens with its clock stopped during a hold', async () => {
    await edit({ isSpam: true });
    await ticket.holdAndSave();
    await edit({ isSpam: false });
    db.advance('3h');
    await ticket.resumeAndSave();
    expect(await itemsOf(db)).toMatchObject([{ pausedAt: null, deadlineAt: hour(11) }]);
  });

  it('sees what the hooks of a bulk move have changed', async () => {
    await Ticket.save([new Ticket(), new Ticket(), new Ticket()]);
    await db.flow.bulk(Ticket, 'close');
    expect(await db.flow.bulk(Ticket, 'reopen')).toMatchObject({ moved: 4 });
    expect((await itemsOf(db)).map(({ priority }) => priority)).toEqual([20, 20, 20, 20]);
  });

  it('fails the save on a wrong answer', async () => {
    await expectRefusal(
      db,
      () => edit({ severity: 200_000_000 }),
      /priority of Ticket.handle must be a number/,
    );
  });

  it('counts by the calendar of its entity', async () => {
    await edit({ isBasic: true, hours: 3 });
    expect(await item()).toMatchObject({ goalAt: hour(1.5), deadlineAt: hour(25) });
    await ticket.askAndSave();
    db.advance('10h');
    await ticket.answerAndSave();
    expect(await item()).toMatchObject({ deadlineAt: hour(49) });
  });
});

describe('flow.work.update', () => {
  it('changes an item and its escalations, and records who did', async () => {
    await db.flow.work.claim(id, ann);
    const changes = { priority: 99, group: 'billing', goalAt: hour(1), deadlineAt: hour(2) };
    const updated = await db.flow.work.update(id, changes, bob, { note: 'They called' });
    for (const seen of [updated, await item()]) {
      expect(seen).toMatchObject({ ...changes, owner: { name: 'ann' } });
      expect(seen?.trace.at(-1)).toMatchObject({ assignedBy: { name: 'bob' }, note: 'They called', changes });
    }
    expect([await runAt(1), await runAt(2), await runAt(8)]).toEqual([['goal'], ['deadline'], []]);
  });

  it('sets what later edits leave alone, and they still change the rest', async () => {
    await db.flow.work.update(id, { priority: 99, deadlineAt: hour(20) }, null);
    await edit({ severity: 2, hours: 2, team: 'billing' });
    expect(await item()).toMatchObject({
      priority: 99,
      deadlineAt: hour(20),
      goalAt: hour(1),
      group: 'billing',
    });
  });

  it('clears a group and the times with null', async () => {
    await db.flow.work.update(id, { group: null, goalAt: null, deadlineAt: null }, null);
    expect(await runAt(100)).toEqual([]);
    expect(await itemsOf(db, { for: await hire('cy') })).toMatchObject([{ id, sla: null }]);
  });

  it('refuses wrong changes, a wrong person and a finished item', async () => {
    const { work } = db.flow;
    const wrong = [
      {},
      { prio: 1 },
      { priority: 'high' },
      { group: 7 },
      { deadlineAt: new Date(NaN) },
      { goalAt: hour(9) },
    ];
    for (const changes of wrong)
      await expectRefusal(db, () => work.update(id, changes as never, ann), InvalidArgument);
    await expectRefusal(db, () => work.update(id, { priority: 1 }, new Clerk()), InvalidWorkOwner);
    await ticket.closeAndSave();
    await expectRefusal(db, () => work.update(id, { priority: 1 }, ann), WorkNotOpen);
  });
});

describe('the background hook of a task', () => {
  const told = async () => {
    await db.flow.jobs.runDue();
    return mails.map(({ status, owner, group }) => `${status} ${nameOf(owner)} ${group}`);
  };

  it('is told, on a worker, how the item stood as it opened, changed hands and ended', async () => {
    await edit({ severity: 2 });
    await edit({ team: 'billing' });
    await db.flow.work.reassign(id, ann, null);
    await db.flow.work.lend(id, bob, ann);
    await ticket.askAndSave();
    await ticket.closeAndSave();
    expect(mails).toEqual([]);
    expect(await told()).toEqual([
      'offered null support',
      'offered null billing',
      'assigned ann billing',
      'assigned bob billing',
      'completed bob billing',
    ]);
    expect(new Set(mails.map((mail) => mail.id))).toEqual(new Set([id]));
    expect(new Set(mails.map(({ jobId }) => jobId)).size).toBe(5);
  });

  it('is tried again with the same job id', async () => {
    mailFailures = 1;
    await runAt(0);
    await runAt(1);
    expect(mails).toMatchObject([{ attempt: 1 }, { attempt: 2, jobId: mails[0].jobId }]);
  });

  it('is told of the end that a soft removal brings', async () => {
    await ticket.softRemove();
    expect(await told()).toEqual(['offered null support', 'cancelled null support']);
  });
});
