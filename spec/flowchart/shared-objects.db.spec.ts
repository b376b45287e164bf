import 'reflect-metadata';
import { BaseEntity, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, withFlow } from 'typeorm-flowchart';
import { operation } from 'typeorm-flowchart/operations';
import { printable } from '../../lib/cli/application/records';
import { Describer } from '../../lib/console/views/describer';
import { storeOf } from '../../lib/runtime/store-of';
import { useDatabase } from '../support/database';

const carried = jest.fn();

@Entity()
@Flowchart({
  flowstates: { sent: { background: (_, { input }) => carried(input) } },
  actions: { file: { from: 'new', to: 'filed' }, send: { from: 'new', to: 'sent' } },
})
class Letter extends withFlow(BaseEntity, { states: ['new', 'filed', 'sent'], actions: ['file', 'send'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'new' }) processStatus!: string;
}

const greet = operation('greet').step('wave', () => undefined);

const db = useDatabase([Letter], { flow: { operations: [greet] } });

/** People who each list all the others. */
function friends(count: number): any[] {
  const people: any[] = Array.from({ length: count }, (_, id) => ({ id, token: 'secret' }));
  for (const person of people) person.friends = people.filter((other) => other !== person);
  return people;
}

const eachOnce = (count: number) =>
  Array.from({ length: count }, (_, id) => ({
    id,
    token: '[scrubbed]',
    friends: Array(count - 1).fill('[repeated]'),
  }));

/** No cycle, and 2 ** levels paths to the end. */
const ladder = (levels: number): any =>
  Array.from({ length: levels }).reduce((below) => ({ left: below, right: below }), { at: new Date(0) });

async function stored(input: unknown): Promise<any> {
  const letter = await new Letter().save();
  await letter.fileAndSave({ input });
  return (await db.flow.history(letter)).at(-1)?.input;
}

describe('the history of an input', () => {
  it.each([8, 12, 150])('holds each of %i objects that list each other once', async (count) => {
    expect(await stored(friends(count))).toEqual(eachOnce(count));
  });

  it('holds each once when toJSON makes a new object every time', async () => {
    const people = friends(12);
    for (const person of people) person.toJSON = () => ({ ...person, friends: [...person.friends] });
    expect(await stored(people)).toEqual(eachOnce(12));
  });

  it('holds each level once of objects that share without a cycle', async () => {
    const once = Array.from({ length: 60 }).reduce((left) => ({ left, right: '[repeated]' }), {
      at: new Date(0).toJSON(),
    });
    expect(await stored(ladder(60))).toEqual(once);
  });

  it('repeats an object that many others merely share', async () => {
    const product = { name: 'Lamp', sizes: [1, 2, 3], maker: { name: 'Lux' } };
    const lines = Array.from({ length: 500 }, (_, quantity) => ({ quantity, product }));
    expect(await stored({ lines })).toEqual({ lines });
  });

  it('spells other values as JSON does', async () => {
    const input = {
      ...JSON.parse('{ "__proto__": { "a": 1 }, "": 2 }'),
      boxed: [Object(1), Object('a'), Object(false), Object(Symbol('a'))],
      odd: [undefined, () => 1, Symbol('a'), NaN, new Date(NaN), new Map(), new Array(2), Buffer.from('a')],
      keyed: { toJSON: (key: string) => key },
      gone: { toJSON: () => undefined },
    };
    expect(JSON.stringify(await stored(input))).toBe(JSON.stringify(input));
  });
});

describe('the input of a background hook', () => {
  it('arrives whole, with each shared object stored once', async () => {
    const tagged = { $flowchart: 'pointer', value: 0 };
    await (await new Letter().save()).sendAndSave({ input: { top: ladder(60), twice: [tagged, tagged] } });
    const [{ payload }] = await db.dataSource.query('SELECT payload FROM flowchart_job');
    expect(JSON.stringify(payload).length).toBeLessThan(60 * 300);
    await db.flow.jobs.runDue();
    let [{ top }] = carried.mock.lastCall;
    expect(carried.mock.lastCall[0].twice).toEqual([tagged, tagged]);
    for (let level = 0; level < 60; level++) top = level % 2 ? top.left : top.right;
    expect(top).toEqual({ at: new Date(0) });
  });

  it('is refused when its objects list each other', async () => {
    const input = { top: ladder(60), people: friends(12) };
    await expect((await new Letter().save()).sendAndSave({ input })).rejects.toThrow(
      'an object holds itself',
    );
  });
});

describe('objects that list each other', () => {
  it('are each shown once by the console', async () => {
    const describer = new Describer({ store: storeOf(db.flow) } as any);
    expect(await describer.data(friends(12))).toEqual(eachOnce(12));
  });

  it('are refused as the input of a durable run', async () => {
    await expect(db.flow.runs.launch(greet, { people: friends(12) })).rejects.toThrow('it holds itself');
  });

  it('are each printed once by the command line', () => {
    expect(printable(db.flow, friends(12))).toEqual(eachOnce(12));
  });
});
