import { InvalidTransition, type Reason, WorkForbidden } from '../errors';
import { runHooks } from '../flowchart/run-hooks';
import type { JobOutcome, RunningJob } from '../jobs/job-kind';
import { fireAndSave } from '../mixin/fire';
import { entityStateOf } from '../mixin/entity-state';
import type { Snapshot } from '../storage/rows/row-shape';
import { workSchema } from '../storage/tables/work-tables';
import type { Transaction } from '../storage/transactions/transaction';
import { nextRepeat } from '../time/next-repeat';
import { delegateOf, type Escalation } from '../workchart/compiled-workchart';
import type { WorkItem } from '../workchart/item';
import { workownerOf } from '../workchart/owners';
import { isOpen, pinning, type TaskDetails } from '../workchart/task';
import { readGroup, withinPriorityLimit } from '../workchart/values';
import { type EscalationPayload, escalationDueAt, ALARMS } from './escalation-jobs';
import { withOwnerRelations } from './owner-relations';
import { type LockedWorkItem, lockItem } from './locked-work-item';
import { checkPeople, isOwner } from './permits';
import type { WorkContext } from './work-context';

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
class EscalationRun {
  constructor(
    private readonly workContext: WorkContext,
    private readonly escalation: Escalation,
    private readonly alarm: EscalationPayload,
    private locked: LockedWorkItem,
  ) {}

  async run(): Promise<void> {
    const { run, action, input } = this.escalation;
    if (run.length > 0 && !(await this.runHooks())) return;
    await this.handOn();
    const { editor, task, transaction } = this.locked;
    const { priority: raise } = this.escalation;
    editor.change(
      task,
      { priority: withinPriorityLimit(task.priority + raise), [ALARMS[this.alarm.missed]]: this.nextAlarm() },
      this.ifLive({ boost: (task.details.boost ?? 0) + raise }),
    );
    await this.locked.write();
    if (action === undefined) return;
    try {
      await fireAndSave(editor.entity, action, { input, manager: transaction.manager }, true);
    } catch (error) {
      // A state that the action does not start in is no fault, and must not undo the rest.
      if (!(error instanceof InvalidTransition && error.action === action)) throw error;
    }
  }

  /** Only a live task needs to know what an escalation has done to it. */
  private ifLive(details: TaskDetails): TaskDetails | undefined {
    const { editor, task } = this.locked;
    return delegateOf(editor.rules, task.delegate).live ? details : undefined;
  }

  private work(): WorkItem {
    const { locked, alarm } = this;
    // A job may run at the very millisecond that is still in time.
    const item = locked.item(new Date(Math.max(locked.editor.at.getTime(), alarm.at + 1)));
    const context = {
      missed: alarm.missed,
      manager: locked.transaction.manager,
      services: this.workContext.store.services,
    };
    return { ...item, ...context };
  }

  /** Resolves whether the item is still open: a hook may do anything, also through another copy of the entity. */
  private async runHooks(): Promise<boolean> {
    const { transaction, row, editor } = this.locked;
    const { entity } = editor;
    await runHooks(this.escalation.run, entity, this.work());
    const { shape } = this.workContext.store.catalog.require(entity);
    const { unsaved, snapshot } = entityStateOf(entity);
    if (snapshot && (unsaved || shape.hasChanges(entity, snapshot as Snapshot)))
      await transaction.manager.save(entity);
    const locked = await lockItem(this.workContext, transaction, row);
    if (typeof locked === 'string') return false;
    this.locked = locked;
    return isOpen(locked.task);
  }

  private async handOn(): Promise<void> {
    const { store } = this.workContext;
    const { locked, escalation } = this;
    const { editor } = locked;
    const person = await this.nextOwner();
    if (person) {
      if (!isOwner(store, locked, person)) editor.hand(locked.task, { assignedTo: person, assignedBy: null });
      return;
    }
    const { offerTo } = escalation;
    const answer = typeof offerTo === 'function' ? await offerTo(editor.entity, this.work()) : offerTo;
    const group = readGroup(answer, `offerTo of ${locked.name}`);
    if (group === null) return;
    const task = editor.change(
      locked.task,
      { group },
      this.ifLive({ pinned: pinning(locked.task, ['group']) }),
    );
    if (task.status === 'assigned') editor.hand(task, { assignedTo: null, assignedBy: null });
  }

  private async nextOwner(): Promise<object | null> {
    const { store, directory } = this.workContext;
    const { locked } = this;
    const { editor, task, transaction } = locked;
    if (!this.escalation.assignTo) return null;
    const work = this.work();
    const chosen = await withOwnerRelations(
      store,
      transaction.manager,
      editor.rules.owners,
      work.owner ? [work.owner] : [],
      () => findOwner(this.escalation, work),
    );
    if (chosen === null || chosen === undefined) return null;
    checkPeople(locked, chosen, null);
    const person = await directory.present(chosen, editor.rules.owners, transaction.manager);
    if (!person || !workownerOf(delegateOf(editor.rules, task.delegate).owners, person)) return null;
    const bar = editor.barOn(task, person);
    if (!bar) return person;
    // Trying again would not help, and the rest of the escalation is still wanted.
    const message = `The escalation of ${locked.name} (${task.id}) did not assign it: "assignTo" chose someone who ${bar}.`;
    transaction.afterCommit(() => store.report(new WorkForbidden(message)));
    return null;
  }

  /** Repeats that fell due while no worker ran are not made up for, and do not shift the later ones. */
  private nextAlarm(): Date | null {
    const { every } = this.escalation;
    if (every === undefined) return null;
    const { editor, task } = this.locked;
    const { missed, at } = this.alarm;
    // A pause moves the due time and the repeat by working time, which need not keep them whole days apart.
    const dueAt = task.pausedFor === 0 ? task[missed === 'goal' ? 'goalAt' : 'deadlineAt'] : null;
    const now = new Date(Math.max(at, editor.at.getTime()));
    return nextRepeat(dueAt ?? new Date(at), every, editor.calendarOf(task), now);
  }
}

/** The entity's lock decides a race with a completion: whichever comes second finds the other's result. */
export async function escalate(
  workContext: WorkContext,
  job: RunningJob<EscalationPayload>,
  transaction: Transaction,
): Promise<JobOutcome> {
  const { workId, missed, at } = job.payload;
  const [row] = await workContext.store
    .table(workSchema)
    .select(transaction.runner, 'WHERE {id} = ?', [workId]);
  const locked = row && isOpen(row) ? await lockItem(workContext, transaction, row) : 'gone';
  const isHidden = row && isOpen(row) && workContext.store.tenancy.mayHideRows;
  if (typeof locked === 'string')
    return { skipped: [isHidden ? { code: 'NOT_FOUND', message: 'Its entity was not found.' } : NOT_DUE] };
  const task = locked.editor.tasks.open.find(({ id }) => id === workId);
  const escalation = task && delegateOf(locked.editor.rules, task.delegate).escalations[missed];
  if (!escalation || escalationDueAt(task, missed) !== at) return { skipped: [NOT_DUE] };
  await job.hold();
  await new EscalationRun(workContext, escalation, job.payload, locked).run();
}
