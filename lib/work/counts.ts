import { groupBy } from '../storage/tables/chunks';
import { workSchema } from '../storage/tables/work-tables';
import { readChoice, readOptions } from './arguments';
import { allOf, where } from './condition';
import { BY, type By, KEY_COLUMNS, type KeyRow, keyText, loadKeys } from './keys';
import { hasSla, ofTypes, readScope, SCOPE_KEYS } from './scope';
import type { WorkCount, WorkScope } from './types';
import type { Workplace } from './workplace';

type Tally = KeyRow & Record<'items' | 'late' | 'behind', unknown>;

export async function counts(
  workplace: Workplace,
  given: WorkScope & { readonly by: By },
): Promise<WorkCount<never>[]> {
  const { store } = workplace;
  const options = readOptions('counts', given, [...SCOPE_KEYS, 'by']);
  const by = readChoice('by', options.by, BY);
  const { conditions, subjectTypes } = readScope(workplace, options);
  const open = allOf([where("{sortKey} > ''"), ofTypes(subjectTypes), ...conditions]);
  const now = store.now().getTime();
  const [late, behind] = [hasSla('pastDeadline', now), hasSla('pastGoal', now)];
  const columns = KEY_COLUMNS[by];
  // With `status` first, no database walks the index of groups, which holds all finished work too.
  const sql = `SELECT ${columns.map((name) => `{${name}} AS ${store.dataSource.driver.escape(name)}`).join(', ')},
    COUNT(*) AS items, COUNT(CASE WHEN ${late.sql} THEN 1 END) AS late, COUNT(CASE WHEN ${behind.sql} THEN 1 END) AS behind
    FROM {table} WHERE ${open.sql} GROUP BY {status}, ${columns.map((name) => `{${name}}`).join(', ')}`;

  return await store.transactions.read(async (runner) => {
    const parameters = [late, behind, open].flatMap((condition) => condition.parameters);
    const { records } = await store.table(workSchema).run<Tally>(runner, sql, parameters);
    const groups = [...groupBy(records, keyText(workplace, by))]
      .sort(([left], [right]) => (left < right ? -1 : 1))
      .map(([, tallies]) => tallies);
    const keys = await loadKeys(
      workplace,
      runner,
      by,
      groups.map(([first]) => first as Tally),
    );
    return groups
      .map((tallies, position) => {
        const sum = (name: keyof Tally): number =>
          tallies.reduce((total, tally) => total + Number(tally[name]), 0);
        return { ...keys[position], open: sum('items'), late: sum('late'), pastGoal: sum('behind') };
      })
      .sort((left, right) => right.open - left.open);
  }, options.manager);
}
