import { BaseEntity, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { businessCalendar, Flowchart, InvalidTransition, withFlow, Workchart } from 'typeorm-flowchart';
import { workSchema } from '../../lib/storage/tables/work-tables';
import { useDatabase } from '../support/database';
import { Robot } from './entities';
import { clearTables, Clerk, hire, itemsOf, times, titlesOf } from './support';

const DAY = '08:00-18:00';
const office = businessCalendar({ hours: { mon: DAY, tue: DAY, wed: DAY, thu: DAY, fri: DAY } });
let escalated: Date[] = [];

@Entity()
@Flowchart({
  actions: {
    ask: { from: 'open', to: 'waiting' },
    resume: { from: 'waiting', to: 'open' },
    resolve: { from: 'open', to: 'closed' },
    drop: { from: 'waiting', to: 'closed' },
  },
})
@Workchart({
  delegates: {
    handle: {
      during: ['open', 'waiting'],
      pauseIn: 'waiting',
      deadline: '1 day',
      calendar: office,
      priority: (query) => query.urgency,
      onDeadlineMissed: { run: () => void escalated.push(db.now), every: '1 day' },
    },
  },
})
class Query extends withFlow(BaseEntity, {
  states: ['open', 'waiting', 'closed'],
  actions: ['ask', 'resume', 'resolve', 'drop'],
  delegates: ['handle'],
  owners: { clerk: () => Clerk, robot: () => Robot },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'open' }) processStatus!: string;
  @Column('varchar') title = '';
  @Column('int') urgency = 0;
}

const db = useDatabase([Query, Clerk, Robot]);
let ann: Clerk;

beforeEach(async () => {
  await clearTables(db);
  escalated = [];
  ann = await hire('Ann');
});

/** The fifth is a Monday. */
const on = (day: number, time: string) => new Date(`2026-01-${String(day).padStart(2, '0')}T${time}Z`);
const open = (more = {}) => Query.create(more).save();
const only = async () => (await itemsOf(db))[0];

async function paused(openedAt: Date, pausedAt: Date, leftAt: Date, action: 'resume' | 'drop' = 'resume') {
  db.now = openedAt;
  const query = await open();
  db.now = pausedAt;
  await query.askAndSave();
  db.now = leftAt;
  await query.processActionAndSave(action);
}

describe('a pause', () => {
  it.each([
    [on(7, '08:00'), on(7, '12:00')],
    [on(7, '09:00'), on(7, '13:00')],
    [on(7, '19:00'), on(7, '23:00')],
  ])('from closing time until %p leaves the item on track, with its four hours', async (at, deadlineAt) => {
    await paused(on(5, '22:00'), on(6, '18:00'), at);
    expect(await only()).toMatchObject({ sla: 'onTrack', deadlineAt });
    expect(await db.flow.jobs.nextDueAt()).toEqual(deadlineAt);
  });

  it('does not turn a weekend that was left into more than one open day', async () => {
    await paused(on(9, '07:00'), on(9, '18:00'), on(12, '08:00'));
    expect(await only()).toMatchObject({ sla: 'onTrack', deadlineAt: on(13, '08:00') });
  });

  it('is not forgotten when the first owner is known', async () => {
    await paused(on(5, '22:00'), on(6, '18:00'), on(7, '08:00'));
    expect(await db.flow.work.claimNext(ann)).toMatchObject({ sla: 'onTrack', deadlineAt: on(7, '12:00') });
  });

  it('does not make an item that ends in it miss its deadline', async () => {
    await paused(on(5, '22:00'), on(6, '18:00'), on(7, '08:00'), 'drop');
    expect(await db.flow.work.report()).toMatchObject({ met: 1, missed: 0 });
  });

  it('does not make a late item meet its deadline', async () => {
    await paused(on(5, '18:00'), on(6, '19:00'), on(7, '10:00'), 'drop');
    expect(await db.flow.work.report()).toMatchObject({ met: 0, missed: 1 });
  });
});

it('repeats an escalation at the time of the deadline, also after one that ran late', async () => {
  db.now = on(2, '10:00');
  await open();
  db.now = on(6, '23:00');
  for (let firing = 0; firing < 5; firing++) {
    await db.flow.jobs.runDue();
    db.now = (await db.flow.jobs.nextDueAt())!;
  }
  expect(escalated).toEqual([on(6, '23:00'), ...[7, 8, 9, 12].map((day) => on(day, '10:00'))]);
});

describe('a paused item', () => {
  it('lists only the actions that its state has', async () => {
    const query = await open();
    expect((await only()).actions).toEqual(['ask', 'resolve']);
    await query.askAndSave();
    expect((await only()).actions).toEqual(['resume', 'drop']);
    const item = (await db.flow.work.claimNext(ann))!;
    expect(item.actions).toEqual(['resume', 'drop']);
    await expect(db.flow.work.complete(item.id, ann, { action: 'resolve' })).rejects.toThrow(
      InvalidTransition,
    );
  });

  async function claimAll() {
    const titles = [];
    for (let item; (item = await db.flow.work.claimNext(ann));) titles.push((item.subject as Query).title);
    return titles;
  }

  it('is claimed last, though it keeps its place in the list, and gets its place back when it resumes', async () => {
    await open({ title: 'low', urgency: -1e9 });
    await open({ title: 'paused low', urgency: -1e9, processStatus: 'waiting' });
    await (await open({ title: 'paused high', urgency: 1e9 })).askAndSave();
    await (await open({ title: 'resumed', processStatus: 'waiting' })).resumeAndSave();
    expect(await titlesOf(db, { for: ann })).toEqual(['paused high', 'resumed', 'low', 'paused low']);
    expect(await claimAll()).toEqual(['resumed', 'low', 'paused high', 'paused low']);
  });

  it('is claimed last also where it was stored with the sort key of a running one', async () => {
    await open({ title: 'paused', urgency: 5 });
    await db.dataSource.manager.update(workSchema, { priority: 5 }, { pausedAt: db.now.getTime() });
    await open({ title: 'running' });
    expect(await claimAll()).toEqual(['running', 'paused']);
  });

  it('adds no statement to claimNext', async () => {
    await Query.save(times(2, () => new Query()));
    const count = async () => (await db.queriesOf(() => db.flow.work.claimNext(ann))).length;
    const alone = await count();
    await Query.save(times(25, () => Query.create({ urgency: 9, processStatus: 'waiting' })));
    expect(await count()).toBe(alone);
  });
});
