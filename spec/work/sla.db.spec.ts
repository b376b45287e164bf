import { BaseEntity, Column, DeleteDateColumn, Entity, PrimaryGeneratedColumn } from 'typeorm';
import {
  businessCalendar,
  Flowchart,
  InvalidArgument,
  type MissedWork,
  withFlow,
  Workchart,
  WorkForbidden,
  WorkNotOpen,
} from 'typeorm-flowchart';
import { storeOf } from '../../lib/runtime/store-of';
import { newId } from '../../lib/storage/tables/new-id';
import { workSchema } from '../../lib/storage/tables/work-tables';
import { START, useDatabase } from '../support/database';
import { clearTables, Clerk, hire, idOf, itemsOf, nameOf, times } from './support';

const HOUR = 3_600_000;
const DAY = '09:00-17:00';
const office = businessCalendar({ hours: { mon: DAY, tue: DAY, wed: DAY, thu: DAY, fri: DAY } });

@Entity()
class Reminder extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column() ticketId!: number;
  @Column() text!: string;
}

let onRemind: ((ticket: Ticket, work: MissedWork<Ticket>) => unknown) | undefined;

@Entity()
@Flowchart({
  flowstates: { resolved: { after: { wait: '1h', action: 'close' } }, closed: { final: true } },
  actions: {
    ask: { from: 'open', to: 'waiting' },
    resume: { from: 'waiting', to: 'open' },
    resolve: { from: ['open', 'waiting'], to: 'resolved' },
    reopen: { from: 'resolved', to: 'open' },
    drop: { from: ['open', 'waiting'], to: 'dropped' },
    close: { from: 'resolved', to: 'closed' },
  },
})
@Workchart({
  workowners: {
    clerk: { groups: (clerk) => clerk.teams, goalTime: '2h', deadline: '10h', calendar: office },
  },
  delegates: {
    handle: {
      during: ['open', 'waiting'],
      pauseIn: 'waiting',
      cancelIn: 'dropped',
      group: (ticket) => ticket.team,
      notSameAs: 'report',
      actions: 'resolve',
      onGoalMissed: 'remind',
      onDeadlineMissed: {
        assignTo: (_ticket, { owner, manager }) => manager.findOneBy(Clerk, { id: owner.leadId ?? -1 }),
        offerTo: 'leads',
        priority: +20,
        every: '1 day',
      },
    },
    report: { goalTime: () => null, deadline: () => null },
    confirm: {
      goalTime: '30m',
      deadline: '1h',
      pauseIn: 'waiting',
      onDeadlineMissed: { action: 'close', priority: 1 },
    },
  },
})
class Ticket extends withFlow(BaseEntity, {
  states: ['open', 'waiting', 'resolved', 'dropped', 'closed'],
  actions: ['ask', 'resume', 'resolve', 'reopen', 'drop', 'close'],
  delegates: ['handle', 'report', 'confirm'],
  owners: { clerk: () => Clerk },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'open' }) processStatus!: string;
  @Column('varchar') team = 'support';
  @Column('int') reminders = 0;
  @DeleteDateColumn() deletedAt!: Date | null;

  async remind(work: MissedWork<Ticket>): Promise<void> {
    this.reminders++;
    const text = `${work.missed} ${work.sla} ${nameOf(work.owner)} ${this.currentState}`;
    await work.manager.insert(Reminder, { ticketId: this.id, text });
    await onRemind?.(this, work);
  }
}

const db = useDatabase([Ticket, Clerk, Reminder]);
let ann: Clerk, lea: Clerk;

beforeEach(async () => {
  await clearTables(db);
  onRemind = undefined;
  lea = await hire('Lea', 'leads');
  ann = await Clerk.create({ name: 'Ann', teams: ['support'], leadId: lea.id }).save();
});

/** The fifth is a Monday. */
const on = (day: number, time: string) => new Date(`2026-01-${String(day).padStart(2, '0')}T${time}Z`);
const open = (more = {}) => Ticket.create(more).save();
const fresh = ({ id }: Ticket) => Ticket.findOneByOrFail({ id });
const reminders = async () => (await Reminder.find({ order: { id: 'ASC' } })).map(({ text }) => text);
const only = async (ticket: Ticket, delegate = 'handle') =>
  (await itemsOf(db, { entity: ticket, delegate }))[0];
const scheduled = async () => (await db.flow.jobs.list({ kind: 'escalation', status: 'scheduled' })).items;

function runAt(day: number, time: string) {
  db.now = on(day, time);
  return db.flow.jobs.runDue();
}

describe('the clock', () => {
  it('counts working time, and moves by the working time paused', async () => {
    const ticket = await open();
    expect(await only(ticket)).toMatchObject({ goalAt: on(5, '11:00'), deadlineAt: on(6, '11:00') });
    db.now = on(5, '10:00');
    await ticket.askAndSave();
    expect(await runAt(12, '12:00')).toBe(0);
    expect(await only(ticket)).toMatchObject({ sla: 'onTrack', pausedAt: on(5, '10:00') });
    expect(await itemsOf(db, { sla: 'onTrack' })).toHaveLength(1);
    await ticket.resumeAndSave();
    const sla = { goalAt: on(12, '13:00'), deadlineAt: on(13, '13:00') };
    expect(await only(ticket)).toMatchObject({ ...sla, pausedAt: null });
    expect(ticket.workprocessor.delegateActions.handle.sla).toEqual({ ...sla, status: 'onTrack' });
    expect([await runAt(12, '12:59:59.999'), await runAt(12, '13:00')]).toEqual([0, 1]);
  });

  it('stays as it is after a pause outside working hours', async () => {
    db.now = on(5, '15:00');
    const ticket = await open();
    db.now = on(5, '18:00');
    await ticket.askAndSave();
    db.now = on(6, '07:00');
    await ticket.resumeAndSave();
    expect(await only(ticket)).toMatchObject({ goalAt: on(5, '17:00'), sla: 'pastGoal' });
  });

  it('starts stopped in a pausing state, however the task opens', async () => {
    const ticket = await open({ processStatus: 'waiting' });
    await ticket.confirmAndSave(ann, ann);
    expect(await itemsOf(db)).toMatchObject([{ pausedAt: START }, { pausedAt: START }]);
    expect(await scheduled()).toEqual([]);
  });

  it('starts afresh when the entity comes back, and not when it is reassigned', async () => {
    const ticket = await open();
    db.now = on(5, '10:00');
    await ticket.handleAndSave(ann, lea);
    const first = await only(ticket);
    await ticket.resolveAndSave();
    await ticket.reopenAndSave();
    const second = await only(ticket);
    expect([first.goalAt, second.goalAt, second.id === first.id]).toEqual([
      on(5, '11:00'),
      on(5, '12:00'),
      false,
    ]);
    expect([await runAt(5, '11:30'), await runAt(5, '12:00')]).toEqual([0, 1]);
  });
});

describe('an escalation', () => {
  it('runs its hook once, and saves what the hook changed', async () => {
    const ticket = await open();
    await ticket.handleAndSave(ann, ann);
    await runAt(5, '11:00');
    await ticket.askAndSave();
    db.now = on(5, '12:00');
    await ticket.resumeAndSave();
    await runAt(5, '16:00');
    expect(await reminders()).toEqual(['goal pastGoal Ann open']);
    expect((await fresh(ticket)).reminders).toBe(1);
  });

  it('reassigns, raises the priority, and repeats', async () => {
    const ticket = await open();
    await ticket.handleAndSave(ann, ann);
    await runAt(6, '11:00');
    expect(await only(ticket)).toMatchObject({ owner: lea, priority: 20, group: 'support' });
    expect(await itemsOf(db, { for: ann })).toEqual([]);
    await runAt(7, '11:00');
    expect(await only(ticket)).toMatchObject({ status: 'offered', priority: 40, group: 'leads' });
    expect(await runAt(16, '14:00')).toBe(1);
    expect(await scheduled()).toMatchObject([{ runAt: on(19, '11:00'), name: 'Ticket.handle deadline' }]);
    expect(db.errors).toEqual([]);
  });

  it('offers an item that has no owner to go by', async () => {
    await open();
    await runAt(6, '11:00');
    expect(await itemsOf(db, { for: lea })).toMatchObject([{ group: 'leads', priority: 20, trace: [] }]);
  });

  it('minds four eyes, says so, and does the rest', async () => {
    const ticket = await open();
    await ticket.handleAndSave(ann, ann);
    await ticket.reportAndSave(lea, ann);
    await runAt(6, '11:00');
    expect(await only(ticket)).toMatchObject({ owner: null, priority: 20 });
    expect(await itemsOf(db, { for: lea, delegate: 'handle' })).toEqual([]);
    expect(db.errors).toEqual([expect.any(WorkForbidden)]);
  });

  it('fires its action where the state allows', async () => {
    const [early, ready] = [await open(), await open()];
    for (const ticket of [early, ready]) await ticket.confirmAndSave(ann, ann);
    db.now = on(5, '09:30');
    await ready.resolveAndSave();
    await runAt(5, '10:00');
    expect([(await fresh(early)).currentState, (await fresh(ready)).currentState]).toEqual([
      'open',
      'closed',
    ]);
    expect(await only(early, 'confirm')).toMatchObject({ priority: 1 });
  });

  it('leaves nothing behind when its hook throws, and is tried again', async () => {
    await open();
    onRemind = () => Promise.reject(new Error('No mail today'));
    await runAt(5, '11:00');
    expect(await reminders()).toEqual([]);
    onRemind = undefined;
    await runAt(5, '11:05');
    expect(await reminders()).toHaveLength(1);
  });

  it('lets its hook act on the item and the entity', async () => {
    const [first, second, third] = [await open(), await open(), await open()];
    onRemind = (ticket, { id }) => {
      if (ticket.id === first.id) return db.flow.work.reassign(id, lea, null);
      return ticket.id === second.id ? ticket.dropAndSave() : ticket.ask();
    };
    await runAt(5, '11:00');
    expect(await itemsOf(db)).toMatchObject([{ owner: lea }, { pausedAt: db.now }]);
    await (await fresh(third)).resumeAndSave();
    await runAt(5, '12:00');
    expect(await reminders()).toHaveLength(3);
  });

  it.each<[string, (ticket: Ticket) => Promise<unknown>]>([
    ['left its states', (ticket) => ticket.resolveAndSave()],
    ['was completed', async (ticket) => db.flow.work.complete(await idOf(db, ticket), ann)],
    ['was cancelled', (ticket) => ticket.dropAndSave()],
    ['was forced out', (ticket) => db.flow.forceState(ticket, 'closed')],
    ['was moved in bulk', () => db.flow.bulk(Ticket, 'drop')],
    ['was soft-removed', (ticket) => ticket.softRemove()],
    ['was removed', (ticket) => ticket.remove()],
  ])('never comes for a task that %s', async (_, end) => {
    const ticket = await open();
    expect(await scheduled()).toHaveLength(2);
    await end(ticket);
    expect([await scheduled(), await itemsOf(db)]).toEqual([[], []]);
    await runAt(30, '12:00');
    expect(await reminders()).toEqual([]);
  });

  it.each(['delete', 'softDelete'] as const)('never comes for a row that went by %s()', async (method) => {
    await Ticket.getRepository()[method]((await open()).id);
    await runAt(30, '12:00');
    expect([await reminders(), await scheduled(), await itemsOf(db)]).toEqual([[], [], []]);
  });

  it('comes again after a recovery, by a new clock', async () => {
    const ticket = await open();
    await ticket.softRemove();
    await expect(ticket.handleAndSave(ann, ann)).rejects.toThrow(WorkNotOpen);
    db.now = on(7, '09:00');
    await ticket.recover();
    expect([await runAt(7, '10:59'), await runAt(7, '11:00')]).toEqual([0, 1]);
  });
});

describe('people and jobs on one entity', () => {
  it('end in one outcome when an escalation races a completion', async () => {
    const tickets = await Ticket.save(times(12, () => new Ticket()));
    for (const ticket of tickets) await ticket.handleAndSave(ann, ann);
    const ids = (await itemsOf(db)).map(({ id }) => id);
    await runAt(5, '11:00');
    db.now = on(6, '11:00');
    const complete = (id: string) =>
      db.flow.work.complete(id, ann, { action: 'resolve' }).catch((error) => error);
    const running = db.flow.jobs.runDue({ concurrency: 4 });
    const results = new Map<string, unknown>();
    // From the other end, so that the two meet whichever is faster.
    for (const id of ids.toReversed()) results.set(id, await complete(id));
    await running;

    for (const [id, result] of results) {
      const escalated = { status: 'assigned', owner: lea, priority: 20, subject: { processStatus: 'open' } };
      const completed = {
        status: 'completed',
        owner: ann,
        priority: 0,
        subject: { processStatus: 'resolved' },
      };
      expect(await db.flow.work.get(id)).toMatchObject(result === true ? completed : escalated);
      if (result !== true) expect(result).toBeInstanceOf(WorkForbidden);
    }
  });

  it('has a completion wait for an escalation that is under way', async () => {
    const id = await idOf(db, await open());
    let started!: () => void;
    const completing = new Promise<void>((resolve) => (started = resolve)).then(() =>
      db.flow.work.complete(id, ann, { action: 'resolve' }),
    );
    onRemind = async (_ticket, work) => {
      started();
      await new Promise((resolve) => setTimeout(resolve, 50));
      await db.flow.work.reassign(work.id, lea, null);
    };
    await Promise.all([runAt(5, '11:00'), expect(completing).rejects.toThrow(WorkForbidden)]);
    expect(await db.flow.work.get(id)).toMatchObject({ owner: lea, subject: { processStatus: 'open' } });
  });

  it('do not deadlock', async () => {
    const tickets = await Ticket.save(times(6, () => new Ticket()));
    for (const ticket of tickets) await ticket.confirmAndSave(ann, ann);
    const codes = new Set<string>();
    const tolerate = (work: Promise<unknown>) =>
      work.catch((error) => codes.add(error.code ?? error.message));
    for (const [round, action] of (['resolve', 'reopen', 'ask', 'resume'] as const).entries()) {
      db.advance(round === 0 ? '2h' : '1 day');
      const items = await itemsOf(db);
      await Promise.all([
        db.flow.jobs.runDue({ concurrency: 3 }),
        ...tickets.map((ticket) => tolerate(fresh(ticket).then((copy) => copy.processActionAndSave(action)))),
        ...items.map(({ id }) => tolerate(db.flow.work.reassign(id, ann, lea))),
        tolerate(db.flow.work.claimNext(ann)),
      ]);
    }
    const expected = ['STALE_STATE', 'INVALID_TRANSITION', 'WORK_NOT_OPEN'];
    expect([...codes].filter((code) => !expected.includes(code))).toEqual([]);
    const { items } = await db.flow.jobs.list({ limit: 1000 });
    expect(items.filter(({ error, attempts }) => error !== null || attempts > 1)).toEqual([]);
    expect(items.some(({ status }) => status === 'completed')).toBe(true);
  });
});

describe('counts', () => {
  it('give open and late work by owner, group and delegate', async () => {
    await (await open()).handleAndSave(ann, ann);
    await (await open({ team: 'billing' })).askAndSave();
    await (await open()).dropAndSave();
    db.now = on(6, '09:00');
    await (await open()).reportAndSave(ann, ann);
    db.now = on(6, '12:00');
    expect(await db.flow.work.counts({ by: 'owner' })).toEqual([
      { owner: null, open: 2, late: 0, pastGoal: 1 },
      { owner: ann, open: 2, late: 1, pastGoal: 0 },
    ]);
    expect(await db.flow.work.counts({ by: 'group', delegate: 'handle' })).toEqual([
      { group: 'support', open: 2, late: 1, pastGoal: 1 },
      { group: 'billing', open: 1, late: 0, pastGoal: 0 },
    ]);
    expect(await db.flow.work.counts({ by: 'delegate', owner: ann })).toMatchObject([
      { delegate: 'handle', open: 1 },
      { delegate: 'report', open: 1 },
    ]);
    await expect(db.flow.work.counts({ by: 'colour' as never })).rejects.toThrow(InvalidArgument);
  });
});

describe('the report', () => {
  it('gives SLAs met and missed, and handling time in working hours less pauses', async () => {
    const [quick, slow, late, paused, dropped] = await Ticket.save(times(5, () => new Ticket()));
    await late.handleAndSave(ann, ann);
    await dropped.dropAndSave();
    db.now = on(5, '10:00');
    await quick.resolveAndSave();
    await paused.askAndSave();
    db.now = on(6, '11:00');
    await slow.resolveAndSave();
    db.now = on(7, '09:00');
    await late.resolveAndSave();
    await paused.resolveAndSave();

    const report = await db.flow.work.report({ from: START, every: '1 day', by: 'owner' });
    expect(report).toMatchObject({
      ...{
        completed: 4,
        cancelled: 1,
        met: 3,
        missed: 1,
        goalsMissed: 2,
        median: 5.5 * HOUR,
        p90: 16 * HOUR,
      },
      periods: [
        { from: START, to: on(6, '09:00'), met: 1, missed: 0, cancelled: 1 },
        { to: on(7, '09:00'), met: 2, missed: 1 },
      ],
      breakdown: [
        { owner: null, met: 3 },
        { owner: ann, missed: 1 },
      ],
    });
    expect(await db.flow.work.report({ from: on(6, '00:00'), to: on(7, '00:00') })).toMatchObject({
      completed: 1,
    });
    expect(await db.flow.work.report({ group: 'none' })).toMatchObject({
      completed: 0,
      median: null,
      p90: null,
    });
  });

  it('is one query however many items there are, and pruning takes them in pages', async () => {
    const store = storeOf(db.flow);
    const rows = times(1200, (n) => ({
      ...{
        id: newId(),
        subjectType: 'ticket',
        subjectId: `${n}`,
        position: 1,
        delegate: 'handle',
        revision: 1,
      },
      ...{ status: 'completed' as const, priority: 0, openedAt: 0, pausedFor: 0, handledIn: n },
      finishedAt: n < 1100 ? 2 : 3,
    }));
    await store.transactions.run(({ runner }) => store.table(workSchema).insert(runner, rows));
    expect(await db.flow.work.report()).toMatchObject({ completed: 1200, median: 599.5, p90: 1079 });
    expect(await db.queriesOf(() => db.flow.work.report())).toHaveLength(1);
    expect(await db.flow.prune({ before: new Date(3) })).toMatchObject({ work: 1100 });
  });

  it.each([
    [{ from: 'Monday' }, /"from" must be a valid Date/],
    [{ from: on(9, '09:00') }, /"from" is after "to"/],
    [{ every: '1 day' }, /needs "from"/],
    [{ from: new Date(0), every: '1h' }, /1000 periods/],
    [{ from: START, every: '0s' }, /1000 periods/],
    [{ from: START, every: 'often' }, /not a duration/],
  ])('refuses %j', async (options, message) => {
    await expect(db.flow.work.report(options as never)).rejects.toThrow(message);
  });
});
