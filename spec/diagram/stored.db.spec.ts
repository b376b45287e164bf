import {
  ChildEntity,
  Column,
  DeleteDateColumn,
  Entity,
  PrimaryGeneratedColumn,
  TableInheritance,
} from 'typeorm';
import { Flowchart, withFlow } from 'typeorm-flowchart';
import { toMermaid, toSvg } from 'typeorm-flowchart/diagram';
import { operation } from 'typeorm-flowchart/operations';
import { readEvents } from '../../lib/cli/export/read-events';
import { storeOf } from '../../lib/runtime/store-of';
import { useDatabase } from '../support/database';
import { marked } from './xml';

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'kind' } })
@Flowchart({ actions: { send: { from: ['draft', 'sent'], to: 'sent' } } })
class Letter extends withFlow({ states: ['draft', 'sent'], actions: ['send'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar', { nullable: true }) processStatus!: string | null;
  @DeleteDateColumn() deletedAt!: Date | null;
}

@ChildEntity()
@Flowchart({ actions: { sign: { from: 'sent', to: 'signed' } } })
class Parcel extends withFlow(Letter, { states: ['signed', 'lost'], actions: ['sign'] }) {}

const delivery = operation('delivery')
  .step('pack', () => undefined)
  .waitFor('arrived')
  .step('bill', () => undefined);
const database = useDatabase([Letter, Parcel], { flow: { operations: [delivery] } });

it("adds the stored states that a class's own chart lacks to flow.check()", async () => {
  const { manager } = database.dataSource;
  for (const processStatus of ['sent', 'Sent', 'old', 'old', null, '', 'signed'])
    await manager.insert(Letter, { processStatus });
  await manager.insert(Parcel, { processStatus: 'signed' });
  await manager.softDelete(Letter, { processStatus: 'old' });

  const problems = await database.flow.check();
  expect(
    problems
      .map(({ code, className, state, rows }) => [code, className, state, rows].join(' ').trim())
      .sort(),
  ).toEqual([
    'UNKNOWN_STATE Letter Sent 1',
    'UNKNOWN_STATE Letter old 2',
    'UNKNOWN_STATE Letter signed 1',
    'UNREACHABLE_STATE Parcel lost',
  ]);
  expect(problems.find(({ state }) => state === 'old')?.message).toMatch(
    /^Letter: 2 rows hold the state "old"/,
  );
});

it("draws an entity's stored path, with the moves that it has not saved", async () => {
  const parcel = await database.dataSource.manager.save(new Parcel());
  await parcel.sendAndSave();
  await parcel.sign();
  const diagram = toMermaid(parcel, { history: await database.flow.history(parcel) });
  expect(diagram).toContain('class draft,sent visited\n');
  expect(diagram).toContain('class signed current\n');
});

it("draws a run's position and path", async () => {
  const { runs, jobs } = database.flow;
  const { id } = await runs.launch(delivery, {});
  await jobs.runDue();
  const svg = await toSvg((await runs.get(id))!, { history: await runs.history(id) });
  expect([marked(svg, 'visited'), marked(svg, 'current')]).toEqual([['pack'], ['arrived']]);
});

it('reads the event log in pages that split cases, and tells a removed row from its successor', async () => {
  const { dataSource, flow } = database;
  await dataSource.manager.clear('FlowchartHistory');
  const rows = Array.from({ length: 2100 }, (_, index) => ({
    subjectType: 'letter',
    subjectId: ['a', 'B', 'b'][index % 3],
    chart: '',
    toState: String(index),
    at: 0,
    removedAt: index === 0 ? 1000 : null,
  }));
  for (let from = 0; from < rows.length; from += 700)
    await dataSource.manager.insert('FlowchartHistory', rows.slice(from, from + 700));

  const store = storeOf(flow);
  const cases: [string, number[]][] = [];
  for await (const page of readEvents(store, { bindings: [store.catalog.require(Letter)] })) {
    for (const event of page) {
      if (cases.at(-1)?.[0] !== event.case) cases.push([event.case, []]);
      cases.at(-1)?.[1].push(Number(event.activity));
    }
  }
  const every = (first: number, length: number) => Array.from({ length }, (_, index) => first + 3 * index);
  expect(cases).toHaveLength(4);
  expect(Object.fromEntries(cases)).toEqual({
    'a (removed 1970-01-01T00:00:01.000Z)': [0],
    a: every(3, 699),
    B: every(1, 700),
    b: every(2, 700),
  });
});
