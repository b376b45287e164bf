import { BaseEntity, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, withFlow, Workchart } from 'typeorm-flowchart';
import { operation } from 'typeorm-flowchart/operations';
import { matchers, testClock } from 'typeorm-flowchart/testing';
import { useDatabase } from '../support/database';

expect.extend(matchers);

const HOUR = 3_600_000;

@Entity()
class Agent extends BaseEntity {
  @PrimaryGeneratedColumn() number!: number;
}

@Entity()
@Flowchart({
  flowstates: {
    open: { after: { wait: '1 day', action: 'nag' } },
    stale: { after: { wait: '2 hours', action: 'close' } },
  },
  actions: { nag: { from: 'open', to: 'stale' }, close: { from: 'stale', to: 'closed' } },
})
@Workchart({})
class Ticket extends withFlow(BaseEntity, {
  states: ['open', 'stale', 'closed'],
  actions: ['nag', 'close'],
  delegates: ['answer'],
  owners: { agent: () => Agent },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'open' }) processStatus!: string;
}

describe('alone', () => {
  test.each([
    ['2026-01-05', '2026-01-05T00:00:00.000Z'],
    ['2026-01-05T09:00', '2026-01-05T09:00:00.000Z'],
    ['2026-01-05 09:00:00.5+01:00', '2026-01-05T08:00:00.500Z'],
    [new Date(5), '1970-01-01T00:00:00.005Z'],
    [0, '1970-01-01T00:00:00.000Z'],
  ])('it starts at %p', (start, shown) => expect(testClock(start)().toISOString()).toBe(shown));

  test.each(['Monday', '5/1/2026', '2026-02-30', '2026-01-05T25:00', new Date(NaN), null])(
    'it refuses %p',
    (start) => expect(() => testClock(start as never)).toThrow('testClock starts at'),
  );

  test('it moves at once, only forwards, and lends no date of its own', async () => {
    const clock = testClock(0);
    clock().setTime(99);
    void clock.advance('1h');
    void clock.advance({ hours: 1 });
    expect(+clock()).toBe(2 * HOUR);
    await clock.advance(new Date(3 * HOUR));
    await expect(clock.advance(new Date(HOUR))).rejects.toThrow('not before 1970-01-01T03:00:00.000Z');
    await expect(clock.advance('soon')).rejects.toThrow('not a duration');
    expect(+clock()).toBe(3 * HOUR);
  });
});

describe('with a flow', () => {
  const clock = testClock('2026-01-05T09:00Z');
  const db = useDatabase([Ticket, Agent], { flow: { clock } });
  const hoursOf = async (ticket: Ticket, start: Date) =>
    (await db.flow.history(ticket)).map(({ to, at }) => `${to} ${(+at - +start) / HOUR}`);

  test('each job runs at its own time, also one that an earlier job made', async () => {
    const start = clock();
    const first = await new Ticket().save();
    expect(await clock.advance('1h', db.flow)).toBe(0);
    const second = await new Ticket().save();
    expect(await clock.advance('25h', db.flow)).toBe(3);
    expect(await hoursOf(first, start)).toEqual(['open 0', 'stale 24', 'closed 26']);
    expect(await hoursOf(second, start)).toEqual(['open 1', 'stale 25']);
    expect(await clock.advance('3 days', db.flow)).toBe(1);
    expect(+clock() - +start).toBe(98 * HOUR);
  });

  test('an overdue job runs at the present, as time does not go back', async () => {
    const start = clock();
    const ticket = await new Ticket().save();
    await clock.advance('30h');
    await clock.advance('2h', db.flow);
    expect(await hoursOf(ticket, start)).toEqual(['open 0', 'stale 30', 'closed 32']);
  });

  test('it takes a run through sleeps and timeouts, and the matchers read the run', async () => {
    const nap = operation('nap').sleep('1h').waitFor('alarm', { timeout: '8h' });
    const [woken, forgotten] = [await db.flow.runs.launch(nap), await db.flow.runs.launch(nap)];
    await clock.advance('2h', db.flow);
    const waiting = await db.flow.runs.get(woken.id);
    expect(() => expect(waiting).toSucceed()).toThrow(
      "the run of 'nap' to succeed.\nIt is waiting at 'alarm'.",
    );
    await db.flow.runs.signal(woken.id, 'alarm', { rested: true });
    await clock.advance('7h', db.flow);
    expect(await db.flow.runs.get(woken.id)).toSucceed({ rested: true });
    expect(await db.flow.runs.get(forgotten.id)).toFailWith('timeout');
  });

  test('it refuses a flow on another clock, and two advances at once', async () => {
    await expect(testClock(0).advance('1h', db.flow)).rejects.toThrow('reads another clock');
    const first = clock.advance('1h', db.flow);
    await expect(clock.advance('1h', db.flow)).rejects.toThrow('Await each advance()');
    await first;
  });

  test('toBeAssignedTo knows a stored owner by its primary key, whatever its name', async () => {
    const [ann, bob] = [await new Agent().save(), await new Agent().save()];
    const ticket = new Ticket();
    await ticket.answerAndSave(ann, bob);
    const copy = await Ticket.findOneBy({ id: ticket.id });
    expect(copy).toBeAssignedTo(ann, 'answer');
    expect(copy).not.toBeAssignedTo(bob);
  });
});
