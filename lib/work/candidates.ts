import { memoryOf } from '../mixin/memory';
import { ownerRef } from '../storage/work/owner-ref';
import { loadWork } from '../storage/work/load-work';
import { delegateOf } from '../workchart/compiled-workchart';
import { barsOn } from '../workchart/four-eyes';
import type { WorkItem } from '../workchart/item';
import { isSameOwner } from '../workchart/owners';
import { isOpen, NO_TASKS } from '../workchart/task';
import { readLimit, readOptions } from './arguments';
import { findRow } from './desk';
import { loadItems } from './load-items';
import { RUN_RULES } from './subject-types';
import type { Work } from './types';
import { managerOf, type Workplace } from './workplace';

const DEFAULT_LIMIT = 200;

export async function candidates(
  workplace: Workplace,
  id: string,
  given: Parameters<Work['candidates']>[1],
): Promise<object[]> {
  const { store, types, roster } = workplace;
  const options = readOptions('candidates', given, ['limit', 'manager']);
  const limit = readLimit(options.limit, DEFAULT_LIMIT);
  const { item, rules, tasks } = await store.transactions.read(async (runner) => {
    const row = await findRow(workplace, runner, id);
    const found = (await loadItems(workplace, runner, [row], store.now()))[0] as WorkItem;
    const workchart = store.catalog.find(found.subject.constructor)?.model.workchart;
    const memory = workchart?.hasFourEyes ? memoryOf(found.subject) : undefined;
    if (memory && !memory.storedTasks) await loadWork(store, runner, [found.subject]);
    return {
      item: found,
      rules: workchart ?? types.rulesOf(row.subjectType) ?? RUN_RULES,
      tasks: memory?.storedTasks ?? NO_TASKS,
    };
  }, options.manager);
  if (!isOpen(item)) return [];

  const bars = barsOn(rules, tasks, item.delegate);
  const { owners } = delegateOf(rules, item.delegate);
  const members = await roster.membersOf(
    item.group,
    owners,
    managerOf(workplace, options.manager),
    limit + bars.length,
  );
  const distinct = new Map(
    members.map((member) => [JSON.stringify(ownerRef(store, rules.owners, member)), member]),
  );
  return [...distinct.values()]
    .filter((member) => !bars.some(({ person }) => isSameOwner(rules.owners, person, member)))
    .slice(0, limit);
}
