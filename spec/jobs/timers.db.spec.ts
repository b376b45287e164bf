import { tracingChannel } from 'node:diagnostics_channel';
import {
  BaseEntity,
  ChildEntity,
  Column,
  Entity,
  ManyToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  TableInheritance,
} from 'typeorm';
import {
  type BackgroundTransition,
  Flowchart,
  type Job,
  refuse,
  StaleState,
  withFlow,
} from 'typeorm-flowchart';
import { isSqlite, START, useDatabase } from '../support/database';
import {
  Effect,
  effects,
  entities,
  gate,
  Hold,
  hooks,
  stateOf,
  Ticket,
  ticketAfter,
  useJobs,
  write,
} from './support';

@Entity()
@Flowchart({
  flowstates: { out: { after: { wait: '2h', action: 'lose' } } },
  actions: { lose: { from: 'out', to: 'lost', condition: (parcel) => parcel.label?.text === 'fragile' } },
})
@Flowchart({
  chart: 'payment',
  stateColumn: 'payment',
  flowstates: { unpaid: { after: { wait: '1h', action: 'waive' } } },
  actions: { waive: { from: 'unpaid', to: 'waived' } },
})
class Parcel extends withFlow(withFlow(BaseEntity, { states: ['out', 'lost'], actions: ['lose'] }), {
  chart: 'payment',
  states: ['unpaid', 'waived'],
  actions: ['waive'],
}) {
  @PrimaryColumn() depot!: string;
  @PrimaryColumn() serial!: number;
  @Column({ default: 'out' }) processStatus!: string;
  @Column({ default: 'unpaid' }) payment!: string;
  @ManyToOne(() => Effect, { eager: true, onDelete: 'SET NULL' }) label?: Effect;
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'type' } })
@Flowchart({
  flowstates: { lent: { after: { wait: '2h', action: 'recall' } } },
  actions: { recall: { from: 'lent', to: 'recalled' } },
})
class Loan extends withFlow(BaseEntity, { states: ['lent', 'recalled'], actions: ['recall'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'lent' }) processStatus!: string;
}

@ChildEntity()
@Flowchart({
  flowstates: {
    lent: { after: { wait: '1h', action: 'recall' } },
    recalled: { preprocess: (_loan, { manager }) => write(manager, 'short loan') },
  },
})
class ShortLoan extends Loan {}

const db = useDatabase([...entities, Parcel, Loan, ShortLoan]);
const { jobs, statuses } = useJobs(db);
const later = (hours: number) => new Date(START.getTime() + hours * 3_600_000);
const runAfter = (duration: string) => (db.advance(duration), db.flow.jobs.runDue());
const actionsOf = async (ticket: Ticket) => (await db.flow.history(ticket)).map(({ action }) => action);

describe('a timer', () => {
  it('fires its action when the wait is over, not a millisecond before, and once', async () => {
    const ticket = await ticketAfter('resolve');
    expect(await db.flow.jobs.nextDueAt()).toEqual(later(120));
    expect(await runAfter('4d 23h 59m 59s 999ms')).toBe(0);
    expect(await runAfter('1ms')).toBe(1);
    expect(await runAfter('9 days')).toBe(0);
    expect((await db.flow.history(ticket)).at(-1)).toMatchObject({
      action: 'close',
      by: null,
      at: later(120),
    });
    expect(await jobs()).toEqual([
      {
        id: expect.any(String),
        kind: 'timer',
        name: 'close',
        status: 'completed',
        subject: { type: 'ticket', id: String(ticket.id) },
        runAt: later(120),
        attempts: 1,
        error: null,
        stack: null,
        reasons: [],
        createdAt: START,
        finishedAt: later(120),
      },
    ]);
    expect(await db.flow.jobs.nextDueAt()).toBeNull();
  });

  it('starts with an insert, a plain save and a state set by hand, but not with a rollback', async () => {
    await Ticket.create({ processStatus: 'resolved' }).save();
    const [moved, set, undone] = await Ticket.save([new Ticket(), new Ticket(), new Ticket()]);
    await moved!.resolve();
    await Ticket.save([moved!, Object.assign(set!, { processStatus: 'resolved' })]);
    const undo = db.dataSource.transaction(() =>
      undone!.resolveAndSave().then(() => Promise.reject(new Error('no'))),
    );
    await expect(undo).rejects.toThrow('no');
    expect(await runAfter('5 days')).toBe(3);
    expect(await stateOf(undone!)).toBe('open');
  });

  it('never fires for an earlier stay', async () => {
    const ticket = await ticketAfter('resolve');
    db.advance('4 days');
    await ticket.reopenAndSave();
    await ticket.resolveAndSave();
    expect(await runAfter('4 days')).toBe(0);
    expect(await statuses()).toEqual(['cancelled', 'scheduled']);
    expect(await runAfter('1 day')).toBe(1);
  });

  it('nor for a stay that was ended past the chart', async () => {
    const [back, gone, deleted] = [
      await ticketAfter('resolve'),
      await ticketAfter('resolve'),
      await ticketAfter('resolve'),
    ];
    await Ticket.update([back.id, gone.id], { processStatus: 'waiting' });
    await Ticket.update(back.id, { processStatus: 'open' });
    await Ticket.delete(deleted.id);
    db.advance('1 day');
    await back.reload();
    await back.resolveAndSave();
    await runAfter('4 days');
    expect([await stateOf(back), await stateOf(gone)]).toEqual(['resolved', 'waiting']);
    expect((await jobs()).map(({ status, reasons }) => reasons[0]?.code ?? status)).toEqual([
      'cancelled',
      'STALE_STATE',
      'NOT_FOUND',
      'scheduled',
    ]);
  });

  it('restarts with a move to the same state, its own too', async () => {
    const ticket = await ticketAfter('snooze');
    db.advance('30m');
    await ticket.snoozeAndSave();
    expect([await runAfter('30m'), await runAfter('30m'), await runAfter('1h')]).toEqual([0, 1, 1]);
    expect(await statuses()).toEqual(['cancelled', 'completed', 'completed', 'scheduled']);
  });

  it('is not set for a state that a chain passes through', async () => {
    hooks.resolving = (_ticket, { next }) => next('reopen');
    await ticketAfter('resolve');
    expect(await jobs()).toEqual([]);
  });

  it('counts working time, passes its input, and cancels the rest of its list', async () => {
    const ticket = await ticketAfter('ask');
    expect((await jobs()).map(({ runAt }) => runAt)).toEqual([later(72), later(26)]);
    expect(await runAfter('9 days')).toBe(1);
    expect((await db.flow.history(ticket)).at(-1)).toMatchObject({
      action: 'close',
      input: { reason: 'no answer' },
    });
    expect(await statuses()).toEqual(['cancelled', 'completed']);
  });

  it('is skipped with the reasons when conditions refuse, and the next of its list still fires', async () => {
    hooks.mayClose = () => refuse('The customer is typing');
    const ticket = await ticketAfter('ask');
    db.advance('9 days');
    expect(await db.flow.jobs.runDue({ concurrency: 4 })).toBe(2);
    expect(await stateOf(ticket)).toBe('open');
    expect((await jobs())[1]).toMatchObject({
      status: 'skipped',
      reasons: [{ message: 'The customer is typing' }],
    });
  });

  it('is skipped when its action cannot start from the state', async () => {
    await Ticket.create({ processStatus: 'stuck' }).save();
    await runAfter('1h');
    expect(await jobs()).toMatchObject([{ status: 'skipped', reasons: [{ code: 'INVALID_TRANSITION' }] }]);
  });

  it('takes a duration or a date from a function, and refuses the move for anything else', async () => {
    hooks.snooze = () => later(7);
    const ticket = await ticketAfter('snooze');
    for (const wait of ['soon', new Date(NaN), undefined]) {
      hooks.snooze = () => wait ?? (0 as never);
      await expect(ticket.snoozeAndSave()).rejects.toThrow('flowstates.snoozed.after.wait of Ticket');
    }
    expect(await jobs()).toMatchObject([{ status: 'scheduled', runAt: later(7) }]);
  });

  it('follows forceState, softRemove, recover and remove', async () => {
    const ticket = await new Ticket().save();
    await db.flow.forceState(ticket, 'resolved');
    await db.flow.forceState(ticket, 'snoozed');
    await ticket.softRemove();
    expect(await statuses()).toEqual(['cancelled', 'cancelled']);
    db.advance('5h');
    await ticket.recover();
    expect((await jobs())[2]).toMatchObject({ status: 'scheduled', runAt: later(6) });
    await ticket.remove();
    expect(await statuses()).toEqual(['cancelled', 'cancelled', 'cancelled']);
  });

  it('follows flow.bulk', async () => {
    await Ticket.save([new Ticket(), new Ticket()]);
    await Hold.save([new Hold(), new Hold()]);
    await db.flow.bulk(Ticket, 'resolve');
    await db.flow.bulk(Hold, 'expire');
    expect(await statuses()).toEqual(['cancelled', 'cancelled', 'scheduled', 'scheduled']);
  });

  it('rolls back with its hooks when one throws, and cannot be retried into a later stay', async () => {
    hooks.closing = (_ticket, { manager }) =>
      write(manager, 'closed').then(() => Promise.reject(new Error('down')));
    const ticket = await ticketAfter('resolve');
    for (let round = 0; round < 10; round++) await runAfter('5 days');
    const [job] = await jobs();
    expect([job?.status, await stateOf(ticket), await effects()]).toEqual(['failed', 'resolved', []]);
    await ticket.resolveAndSave();
    await expect(db.flow.jobs.retry(job!.id)).rejects.toMatchObject({ code: 'INVALID_STATUS' });
  });

  it('keeps two charts apart, on a composite key with an eager relation, and a successor inherits nothing', async () => {
    const label = await Effect.create({ text: 'fragile' }).save();
    await Parcel.create({ depot: 'Köln', serial: 1 }).save();
    await Parcel.delete({ serial: 1 });
    db.advance('1h');
    const parcel = await Parcel.create({ depot: 'Köln', serial: 1, label }).save();
    expect([await runAfter('1h'), await runAfter('1h')]).toEqual([1, 1]);
    await parcel.reload();
    expect(parcel).toMatchObject({ processStatus: 'lost', payment: 'waived' });
    expect(await statuses(parcel)).toEqual(['cancelled', 'cancelled', 'completed', 'completed']);
  });

  it('goes by the chart of a child class', async () => {
    await Promise.all([new Loan().save(), new ShortLoan().save()]);
    expect([await runAfter('1h'), await effects(), await runAfter('1h')]).toEqual([1, ['short loan'], 1]);
    expect(await Loan.countBy({ processStatus: 'recalled' })).toBe(2);
  });

  it('has one outcome, and no deadlock, when people act on the same entities', async () => {
    hooks.closing = (ticket, { manager }) => write(manager, String(ticket.id));
    const tickets = await Ticket.save(
      Array.from({ length: 30 }, () => Ticket.create({ processStatus: 'resolved' })),
    );
    db.advance('5 days');
    const act = (ticket: Ticket, position: number) =>
      position % 2 ? ticket.snoozeAndSave() : db.dataSource.transaction(() => ticket.snoozeAndSave());
    const won = new Set<Ticket>();
    const people = [0, 1, 2].map(async (person) => {
      for (const [position, ticket] of tickets.entries()) {
        if (position % 3 !== person) continue;
        await act(ticket, position).then(
          () => won.add(ticket),
          (error) => expect(error).toBeInstanceOf(StaleState),
        );
      }
    });
    await Promise.all([db.flow.jobs.runDue({ concurrency: 4 }), ...people]);
    for (const ticket of tickets) {
      expect(await actionsOf(ticket)).toEqual([null, won.has(ticket) ? 'snooze' : 'close']);
      expect(await statuses(ticket)).toEqual(won.has(ticket) ? ['cancelled', 'scheduled'] : ['completed']);
    }
    expect(await effects()).toHaveLength(30 - won.size);
    expect((await jobs()).filter(({ attempts, error }) => attempts > 1 || error)).toEqual([]);
  });

  if (!isSqlite) {
    it('runs no hook if its stay ends and begins again while it waits for the row', async () => {
      hooks.mayClose = jest.fn(() => true);
      const ticket = await ticketAfter('resolve');
      db.advance('5 days');
      const [locked, claimed] = [gate(), gate()];
      const person = db.dataSource.transaction(async (manager) => {
        await manager.findOne(Ticket, { where: { id: ticket.id }, lock: { mode: 'pessimistic_write' } });
        locked.open();
        await claimed.opened;
        await ticket.resolveAndSave();
      });
      await locked.opened;
      const { start } = tracingChannel('typeorm-flowchart:job');
      const onStart = () => claimed.open();
      start.subscribe(onStart);
      await Promise.all([db.flow.jobs.runDue(), person]).finally(() => start.unsubscribe(onStart));
      expect(hooks.mayClose).not.toHaveBeenCalled();
      expect(await statuses()).toEqual(['cancelled', 'scheduled']);
    });
  }
});

describe('timers that run no code', () => {
  const holds = (count: number) => Hold.save(Array.from({ length: count }, () => new Hold()));

  it('fire many to a transaction, with the same history, versions and events', async () => {
    const all = await holds(60);
    await Hold.softRemove(all[40]!);
    await Hold.update(all[41]!.id, { processStatus: 'archived' });
    await Hold.update(all[42]!.id, { deletedAt: START });
    await Hold.delete(all[43]!.id);
    const events: Job[] = [];
    const stop = db.flow.on('job', (job) => events.push(job));
    const queries = await db.queriesOf(async () => expect(await runAfter('1h')).toBe(59)).finally(stop);
    expect(queries.filter((sql) => /^INSERT/.test(sql)).length).toBeLessThan(8);
    expect(await Hold.countBy({ processStatus: 'expired', version: 2 })).toBe(56);
    const [first, last] = [await db.flow.history(all[0]!), await db.flow.history(all[59]!)];
    expect(last).toEqual(first);
    expect(last).toMatchObject([
      { to: 'held' },
      { action: 'expire', from: 'held', to: 'expired', at: later(1) },
    ]);
    const ended = (await jobs()).filter(({ status }) => status !== 'cancelled');
    expect(events.sort((left, right) => left.id.localeCompare(right.id))).toEqual(ended);
    expect(ended.filter(({ status }) => status === 'skipped')).toHaveLength(3);
  });

  it('keep their place among other jobs, and within a limit', async () => {
    await holds(8);
    db.advance('1h');
    hooks.mail = async () =>
      write(db.dataSource.manager, `${await Hold.countBy({ processStatus: 'expired' })} expired`);
    await ticketAfter('mail');
    await holds(8);
    db.advance('1h');
    expect(await db.flow.jobs.runDue({ limit: 12 })).toBe(12);
    expect([await effects(), await Hold.countBy({ processStatus: 'expired' })]).toEqual([['8 expired'], 11]);
    expect((await jobs(Ticket))[0]?.attempts).toBe(1);
  });

  it('load their entities for a transition listener', async () => {
    await holds(6);
    const listener = jest.fn();
    const stop = db.flow.on('transition', listener);
    await runAfter('1h').finally(stop);
    expect(listener).toHaveBeenCalledTimes(6);
  });

  it('cost a move between other states nothing', async () => {
    const hold = await Hold.create({ processStatus: 'expired' }).save();
    const queries = await db.queriesOf(() => hold.archiveAndSave());
    expect(queries.filter((sql) => /^SELECT.* FROM |flowchart_job/.test(sql))).toEqual([]);
  });
});

describe('background hooks', () => {
  it('run in order on a worker, with the move that caused them', async () => {
    const seen: unknown[] = [];
    hooks.mail = (ticket, transition) => seen.push(ticket, transition);
    hooks.mailed = () => seen.push('second');
    const by = await Effect.create({ text: 'Ann' }).save();
    const input = {
      on: START,
      total: 10n ** 20n,
      token: 'x\0\ud800',
      to: [by],
      odd: { $flowchart: 'date', at: START },
    };
    const ticket = await new Ticket().save();
    await ticket.mailAndSave({ by, input, note: 'urgent' });
    await ticket.reopenAndSave();
    expect(seen).toEqual([]);
    expect(await db.flow.jobs.runDue()).toBe(1);
    const id = (await jobs())[0]?.id;
    expect(seen).toEqual([
      ticket,
      expect.objectContaining({ id, action: 'mail', from: 'open', to: 'mailing', by, input, note: 'urgent' }),
      'second',
    ]);
    expect((seen[1] as BackgroundTransition).by).toBeInstanceOf(Effect);
    expect(await db.dataSource.query('SELECT payload FROM flowchart_job')).toEqual([{ payload: null }]);
  });

  it('keep one id through their attempts, and store only the last one', async () => {
    const ids = new Set<string>();
    hooks.mail = async (_ticket, { id, attempt, manager }) => {
      ids.add(id);
      await write(manager, `attempt ${attempt}`);
      if (attempt < 3) throw new Error('down');
    };
    await ticketAfter('mail');
    for (let round = 0; round < 4; round++) await runAfter('1m');
    expect([ids.size, await effects()]).toEqual([1, ['attempt 3']]);
    expect(await jobs()).toMatchObject([{ status: 'completed', attempts: 3, error: null }]);
  });

  it('may fire actions, which commit with the job', async () => {
    hooks.mail = (ticket) => ticket.snoozeAndSave();
    hooks.mailed = () => Promise.reject(new Error('down'));
    const ticket = await ticketAfter('mail');
    await db.flow.jobs.runDue();
    expect(await stateOf(ticket)).toBe('mailing');
    delete hooks.mailed;
    await runAfter('1s');
    expect([await stateOf(ticket), await statuses()]).toEqual(['snoozed', ['completed', 'scheduled']]);
  });

  it('open no transaction until they use the manager', async () => {
    const [started, done] = [gate(), gate()];
    hooks.mail = () => (started.open(), done.opened);
    await ticketAfter('mail');
    const running = db.flow.jobs.runDue();
    await started.opened;
    await db.dataSource.transaction((manager) => write(manager, 'a bystander'));
    done.open();
    const [ending] = await db.queriesOf(() => running);
    expect(ending).toMatch(/^UPDATE .flowchart_job/);
  });

  it('do not run for an insert or a forced state, survive softRemove, and end with remove', async () => {
    hooks.mail = (ticket, { manager }) => write(manager, `ticket ${ticket.id}`);
    await db.flow.forceState(await Ticket.create({ processStatus: 'mailing' }).save(), 'mailing');
    const [hidden, removed] = [await ticketAfter('mail'), await ticketAfter('mail')];
    await hidden.softRemove();
    await removed.remove();
    await db.flow.jobs.runDue();
    expect([await effects(), await statuses()]).toEqual([
      [`ticket ${hidden.id}`],
      ['completed', 'cancelled'],
    ]);
  });

  it('refuse an input that cannot be stored, and the move with it', async () => {
    const ticket = await new Ticket().save();
    const input: Record<string, unknown> = {};
    input.self = input;
    await expect(ticket.mailAndSave({ input })).rejects.toThrow('Pass plain data');
    expect(await stateOf(ticket)).toBe('open');
  });
});
