import { InvalidDefinition } from '../errors';
import type { TimeRule } from '../flowchart/definition-reader';
import { NAME_LIMIT } from '../mixin/read-names';
import type { Store } from '../storage/store';
import type { Transaction } from '../storage/transactions/transaction';
import { ownerRef } from '../storage/work/owner-ref';
import { writeTasks } from '../storage/work/write-tasks';
import type { BusinessCalendar } from '../time/calendar';
import { plainDelegate } from '../workchart/compiled-workchart';
import { Ledger } from '../workchart/ledger';
import { NO_TASKS } from '../workchart/task';
import { openAlone } from './desk';
import { runSubjectId } from './run-host';
import { RUN, RUN_RULES } from './subject-types';

export { type RunHost, serveRunItems } from './run-host';

/** A person's step in a run. Its values come from the run's data, and are checked here. */
export interface RunItem {
  readonly runId: string;
  /** From `newId()`. It becomes the item's id. */
  readonly ticket: string;
  readonly name: string;
  readonly group?: unknown;
  readonly to?: unknown;
  readonly goalTime?: unknown;
  readonly deadline?: unknown;
  readonly priority?: unknown;
  readonly calendar?: BusinessCalendar | undefined;
}

function ledgerWith(store: Store, item: Omit<RunItem, 'runId'>, run: object): Ledger {
  const { name, to, calendar } = item;
  if (name.length > NAME_LIMIT)
    throw new InvalidDefinition(
      `The name of a person's step may have ${NAME_LIMIT} characters. Shorten "${name}".`,
    );
  const ledger = new Ledger(RUN_RULES, run, NO_TASKS, store.now());
  const opened = ledger.open({
    ...plainDelegate(name, []),
    group: () => item.group,
    priority: () => item.priority,
    goalTime: (() => item.goalTime) as TimeRule,
    deadline: (() => item.deadline) as TimeRule,
    calendar,
  });
  const task = ledger.change(opened, { id: item.ticket });
  if (to !== undefined && to !== null) {
    ownerRef(store, [], to);
    ledger.hand(task, { assignedTo: to, assignedBy: null });
  }
  return ledger;
}

/** Throws what `openRunItem` would for a bad value, with no SQL. */
export function checkRunItem(store: Store, item: Omit<RunItem, 'runId'>): void {
  ledgerWith(store, item, {});
}

/** The run must be locked. Resolves the item's id. */
export async function openRunItem(store: Store, transaction: Transaction, item: RunItem): Promise<string> {
  const { runId, ticket } = item;
  const holder = {
    transaction,
    kind: 'run',
    subjectType: RUN,
    subjectId: runSubjectId(runId, ticket),
  } as const;
  await transaction.begin();
  await writeTasks(store, holder, NO_TASKS, ledgerWith(store, item, { id: runId }), 0);
  return ticket;
}

/** The run must be locked. It does nothing to an item that is finished or absent. */
export async function cancelRunItem(
  store: Store,
  transaction: Transaction,
  runId: string,
  ticket: string,
): Promise<void> {
  const desk = await openAlone(store, transaction, { id: ticket }, RUN_RULES, () => ({ id: runId }));
  if (desk?.row.finishedAt !== null) return;
  desk.ledger.finish(desk.task, 'cancelled');
  await desk.write();
}
