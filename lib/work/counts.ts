import { readChoice } from '../flowchart/read-option';
import { workSchema } from '../storage/tables/work-tables';
import { readOptions } from './arguments';
import { allOf, where } from './condition';
import { BY, type By, keyOf, type KeyRow, loadKeys, ranked } from './keys';
import { hasSla, ofTypes, readItemFilter, SCOPE_KEYS } from './item-filter';
import type { WorkCount, WorkScope } from './types';
import type { WorkContext } from './work-context';

type Tally = KeyRow & Record<'items' | 'late' | 'behind', unknown>;

export async function counts(
  workContext: WorkContext,
  given: WorkScope & { readonly by: By },
): Promise<WorkCount<never>[]> {
  const { store } = workContext;
  const options = readOptions('counts', given, [...SCOPE_KEYS, 'by']);
  const by = readChoice('by', options.by, BY);
  const { conditions, subjectTypes } = await readItemFilter(workContext, options);
  const key = keyOf(workContext, by);
  const open = allOf([where("{sortKey} > ''"), ofTypes(subjectTypes), ...conditions]);
  const now = store.now().getTime();
  const [late, behind] = [hasSla('pastDeadline', now), hasSla('pastGoal', now)];
  const sql = `SELECT model, part, COUNT(*) AS items, COUNT(late) AS late, COUNT(behind) AS behind
    FROM (SELECT ${key.sql}, CASE WHEN ${late.sql} THEN 1 END AS late, CASE WHEN ${behind.sql} THEN 1 END AS behind
      FROM {table} WHERE ${open.sql}) judged
    GROUP BY model, part`;
  const parameters = [key, late, behind, open].flatMap((piece) => piece.parameters);

  return await store.transactions.read(async (runner) => {
    const { records } = await store.table(workSchema).run<Tally>(runner, sql, parameters);
    const tallies = ranked(records, ({ items }) => items);
    const keys = await loadKeys(workContext, runner, by, tallies);
    return tallies.map((tally, position) => ({
      ...keys[position],
      open: Number(tally.items),
      late: Number(tally.late),
      pastGoal: Number(tally.behind),
    }));
  }, options.manager);
}
