import fc from 'fast-check';
import { isSqlite, useDatabase } from '../../support/database';
import { newUsers, User } from '../../support/orders';
import { commands, type Level } from './model/commands';
import { Bare, Holding, Hooked, REMOVALS, Versioned } from './model/entities';
import { Trial } from './model/trial';

const db = useDatabase([Hooked, Bare, Versioned, Holding, User]);

/** Set FLOWCHART_RUNS and FLOWCHART_SEED for a longer search. */
const numRuns = Number(process.env.FLOWCHART_RUNS ?? 12);
const seed = Number(process.env.FLOWCHART_SEED ?? 1);
const timeLimit = 60_000 + numRuns * 1_000;

/** Plays random commands, and gives the names of the things that happened. */
async function search(type: unknown, choices: Omit<Parameters<typeof commands>[0], 'work'>, runs: number) {
  const users = await newUsers('ann', 'bob', 'cid');
  const tally: Record<string, number> = {};
  const property = fc.asyncProperty(
    commands({ work: type === Hooked, holds: type === Holding, ...choices }),
    (list) => new Trial(db, type, users, tally).run(list),
  );
  await fc.assert(property, { seed, numRuns: Math.ceil(runs) });
  expect(db.errors).toEqual([]);
  return Object.keys(tally).sort();
}

it.each([Hooked, Bare, Versioned])(
  'keeps an unbroken history and loses no accepted change, for %p',
  async (type) => {
    const rarely = type === Hooked ? ['WorkTaken', 'short way'] : ['short way'];
    expect(await search(type, {}, numRuns)).toEqual(
      ['done', 'InvalidTransition', 'planned', 'rollback', 'StaleState', ...rarely].sort(),
    );
  },
  timeLimit,
);

it(
  'leaves no row and no work after a hook has removed its entity, and all of it after a rollback',
  async () => {
    const happened = await search(Hooked, { removals: true }, numRuns * 1.5);
    expect(happened).toEqual(expect.arrayContaining([...Object.keys(REMOVALS), 'rollback', 'StaleState']));
  },
  timeLimit,
);

it(
  'makes each automatic move once, and stops and starts clocks with each hold, whatever is rolled back',
  async () => {
    const happened = await search(Holding, {}, numRuns);
    expect(happened).toEqual(
      expect.arrayContaining(['settle', 'resume', 'planned', 'rollback', 'StaleState']),
    );
  },
  timeLimit,
);

const LEVELS: Level[] = isSqlite
  ? ['SERIALIZABLE']
  : ['READ UNCOMMITTED', 'READ COMMITTED', 'REPEATABLE READ', 'SERIALIZABLE'];

describe.each(LEVELS)('at %s, with rivals that commit after the first read,', (level) => {
  it.each([Hooked, Bare, Versioned, Holding])(
    'agrees with the model or rejects TransactionConflict, for %p',
    async (type) => {
      const happened = await search(type, { level }, numRuns / (type === Hooked || type === Holding ? 2 : 4));
      expect(happened).toEqual(expect.arrayContaining(['done', 'rollback']));
    },
    timeLimit,
  );
});
