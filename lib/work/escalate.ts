import { InvalidTransition, type Reason, WorkForbidden } from '../errors';
import { runHooks } from '../flowchart/run-hooks';
import type { JobOutcome, RunningJob } from '../jobs/job-kind';
import { fireAndSave } from '../mixin/fire';
import { memoryOf } from '../mixin/memory';
import type { Snapshot } from '../storage/rows/row-shape';
import { workSchema } from '../storage/tables/work-tables';
import type { Transaction } from '../storage/transactions/transaction';
import { nextRepeat } from '../time/next-repeat';
import { delegateOf, type Escalation } from '../workchart/compiled-workchart';
import type { WorkItem } from '../workchart/item';
import { workownerOf } from '../workchart/owners';
import { isOpen } from '../workchart/task';
import { PRIORITY_LIMIT, readGroup } from '../workchart/values';
import { type Alarm, alarmOf, ALARMS } from './alarms';
import { withColleagues } from './colleagues';
import { type Desk, openDesk } from './desk';
import { checkPeople, isOwner } from './permits';
import type { Workplace } from './workplace';

const NOT_DUE: Reason = { code: 'WORK_NOT_DUE', message: 'The task has ended, or its time has moved.' };

/** Asks `assignTo`. Its type promises an owner, so that `work.owner.lead` can be written; with none it finds nobody. */
async function findOwner({ assignTo }: Escalation, work: WorkItem): Promise<unknown> {
  const asked = { forOwner: false };
  const watched = {
    ...work,
    get owner(): object | null {
      asked.forOwner = true;
      return work.owner;
    },
  };
  try {
    return await assignTo?.(work.subject, watched);
  } catch (error) {
    if (work.owner === null && asked.forOwner && (error as Error | undefined)?.name === 'TypeError')
      return null;
    throw error;
  }
}

/** One missed goal or deadline of an item whose entity is locked. */
class Escalating {
  constructor(
    private readonly workplace: Workplace,
    private readonly escalation: Escalation,
    private readonly alarm: Alarm,
    private desk: Desk,
  ) {}

  async run(): Promise<void> {
    const { run, action, input } = this.escalation;
    if (run.length > 0 && !(await this.runHooks())) return;
    await this.handOn();
    const { ledger, task, transaction } = this.desk;
    const priority = Math.max(
      -PRIORITY_LIMIT,
      Math.min(task.priority + this.escalation.priority, PRIORITY_LIMIT),
    );
    ledger.change(task, { priority, [ALARMS[this.alarm.missed]]: this.nextAlarm() });
    await this.desk.write();
    if (action === undefined) return;
    try {
      await fireAndSave(ledger.entity, action, { input, manager: transaction.manager });
    } catch (error) {
      // A state that the action does not start in is no fault, and must not undo the rest.
      if (!(error instanceof InvalidTransition && error.action === action)) throw error;
    }
  }

  private work(): WorkItem {
    const { desk, alarm } = this;
    // A job may run at the very millisecond that is still in time.
    const item = desk.item(new Date(Math.max(desk.ledger.at.getTime(), alarm.at + 1)));
    const context = {
      missed: alarm.missed,
      manager: desk.transaction.manager,
      services: this.workplace.store.services,
    };
    return { ...item, ...context };
  }

  /** Resolves whether the item is still open: a hook may do anything, also through another copy of the entity. */
  private async runHooks(): Promise<boolean> {
    const { transaction, row, ledger } = this.desk;
    const { entity } = ledger;
    await runHooks(this.escalation.run, entity, this.work());
    const { shape } = this.workplace.store.catalog.require(entity);
    const { unsaved, seen } = memoryOf(entity);
    if (seen && (unsaved || shape.hasChanges(entity, seen as Snapshot)))
      await transaction.manager.save(entity);
    const desk = await openDesk(this.workplace, transaction, row);
    if (typeof desk === 'string') return false;
    this.desk = desk;
    return isOpen(desk.task);
  }

  private async handOn(): Promise<void> {
    const { store } = this.workplace;
    const { desk, escalation } = this;
    const { ledger } = desk;
    const person = await this.nextOwner();
    if (person) {
      if (!isOwner(store, desk, person)) ledger.hand(desk.task, { assignedTo: person, assignedBy: null });
      return;
    }
    const { offerTo } = escalation;
    const answer = typeof offerTo === 'function' ? await offerTo(ledger.entity, this.work()) : offerTo;
    const group = readGroup(answer, `offerTo of ${desk.name}`);
    if (group === null) return;
    const task = ledger.change(desk.task, { group });
    if (task.status === 'assigned') ledger.hand(task, { assignedTo: null, assignedBy: null });
  }

  private async nextOwner(): Promise<object | null> {
    const { store, roster } = this.workplace;
    const { desk } = this;
    const { ledger, task, transaction } = desk;
    if (!this.escalation.assignTo) return null;
    const work = this.work();
    const chosen = await withColleagues(
      store,
      transaction.manager,
      ledger.rules.owners,
      work.owner ? [work.owner] : [],
      () => findOwner(this.escalation, work),
    );
    if (chosen === null || chosen === undefined) return null;
    checkPeople(desk, chosen, null);
    const person = await roster.present(chosen, ledger.rules.owners, transaction.manager);
    if (!person || !workownerOf(delegateOf(ledger.rules, task.delegate).owners, person)) return null;
    const bar = ledger.barOn(task, person);
    if (!bar) return person;
    // Trying again would not help, and the rest of the escalation is still wanted.
    const message = `The escalation of ${desk.name} (${task.id}) did not assign it: "assignTo" chose someone who has or did its "${bar.because}".`;
    transaction.afterCommit(() => store.report(new WorkForbidden(message)));
    return null;
  }

  /** Repeats that fell due while no worker ran are not made up for, and do not shift the later ones. */
  private nextAlarm(): Date | null {
    const { every } = this.escalation;
    if (every === undefined) return null;
    const { ledger, task } = this.desk;
    const { missed, at } = this.alarm;
    // A pause moves the due time and the repeat by working time, which need not keep them whole days apart.
    const dueAt = task.pausedFor === 0 ? task[missed === 'goal' ? 'goalAt' : 'deadlineAt'] : null;
    const now = new Date(Math.max(at, ledger.at.getTime()));
    return nextRepeat(dueAt ?? new Date(at), every, ledger.calendarOf(task), now);
  }
}

/** The entity's lock decides a race with a completion: whichever comes second finds the other's result. */
export async function escalate(
  workplace: Workplace,
  job: RunningJob<Alarm>,
  transaction: Transaction,
): Promise<JobOutcome> {
  const { workId, missed, at } = job.payload;
  const [row] = await workplace.store
    .table(workSchema)
    .select(transaction.runner, 'WHERE {id} = ?', [workId]);
  const desk = row && isOpen(row) ? await openDesk(workplace, transaction, row) : 'gone';
  if (typeof desk === 'string') return { skipped: [NOT_DUE] };
  const task = desk.ledger.tasks.find(({ id }) => id === workId);
  const escalation = task && delegateOf(desk.ledger.rules, task.delegate).escalations[missed];
  if (!escalation || alarmOf(task, missed) !== at) return { skipped: [NOT_DUE] };
  await job.hold();
  await new Escalating(workplace, escalation, job.payload, desk).run();
}
