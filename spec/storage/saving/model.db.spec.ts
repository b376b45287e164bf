import fc from 'fast-check';
import { useDatabase } from '../../support/database';
import { newUsers, User } from '../../support/orders';
import { commands } from './model/commands';
import { Bare, Hooked, Versioned } from './model/entities';
import { Trial } from './model/trial';

const db = useDatabase([Hooked, Bare, Versioned, User]);

/** Set FLOWCHART_RUNS and FLOWCHART_SEED for a longer search. */
const numRuns = Number(process.env.FLOWCHART_RUNS ?? 12);
const seed = Number(process.env.FLOWCHART_SEED ?? 1);

it.each([Hooked, Bare, Versioned])(
  'keeps an unbroken history and loses no accepted change, for %p',
  async (type) => {
    const users = await newUsers('ann', 'bob', 'cid');
    const tally: Record<string, number> = {};
    const property = fc.asyncProperty(commands({ work: type === Hooked }), (list) =>
      new Trial(db, type, users, tally).run(list),
    );
    await fc.assert(property, { seed, numRuns });

    const rarely = type === Hooked ? 'WorkTaken' : 'short way';
    expect(Object.keys(tally).sort()).toEqual(
      ['done', 'InvalidTransition', 'planned', 'rollback', 'StaleState', rarely].sort(),
    );
    expect(db.errors).toEqual([]);
  },
  60_000 + numRuns * 1_000,
);
