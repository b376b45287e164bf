import { readLimit } from '../flowchart/read-option';
import { entityStateOf } from '../mixin/entity-state';
import { ownerRef } from '../storage/work/owner-ref';
import { loadWork } from '../storage/work/load-work';
import { delegateOf } from '../workchart/compiled-workchart';
import { barsOn, findBar } from '../workchart/four-eyes';
import type { WorkItem } from '../workchart/item';
import { isOpen } from '../workchart/task';
import { TaskList } from '../workchart/task-list';
import { readOptions } from './arguments';
import { findRow, tenantOfRow } from './locked-work-item';
import { loadItems } from './load-items';
import { RUN_RULES } from './subject-types';
import type { Work } from './types';
import { managerOf, type WorkContext } from './work-context';

const DEFAULT_LIMIT = 200;

export async function candidates(
  workContext: WorkContext,
  id: string,
  given: Parameters<Work['candidates']>[1],
): Promise<object[]> {
  const { store, types, directory } = workContext;
  const options = readOptions('candidates', given, ['limit', 'manager']);
  const limit = readLimit(options.limit, DEFAULT_LIMIT);
  const { row, item, rules, tasks } = await store.transactions.read(async (runner) => {
    const row = await findRow(workContext, runner, id);
    const found = (await loadItems(workContext, runner, [row], store.now()))[0] as WorkItem;
    const workchart = store.catalog.find(found.subject.constructor)?.model.workchart;
    const entityState = workchart?.hasFourEyes ? entityStateOf(found.subject) : undefined;
    if (entityState && !entityState.storedTasks) await loadWork(store, runner, [found.subject]);
    return {
      row,
      item: found,
      rules: workchart ?? types.rulesOf(row.subjectType) ?? RUN_RULES,
      tasks: entityState?.storedTasks ?? TaskList.EMPTY,
    };
  }, options.manager);
  if (!isOpen(item)) return [];

  const task = tasks.find(id);
  const bars = task ? barsOn(rules, tasks, task) : [];
  const { owners } = delegateOf(rules, item.delegate);
  const members = await directory.membersOf(
    item.group,
    owners,
    managerOf(workContext, options.manager),
    row.tenant,
    limit + bars.length,
  );
  const distinct = new Map(
    members.map((member) => [JSON.stringify(ownerRef(store, rules.owners, member)), member]),
  );
  return [...distinct.values()]
    .filter(
      (member) => !findBar(rules, bars, member) && !store.tenancy.refusal(member, tenantOfRow(store, row)),
    )
    .slice(0, limit);
}
