import { randomInt } from 'node:crypto';
import type { Change } from '../storage/changes/change';
import type { ChangeSet } from '../storage/changes/change-set';
import { workSchema } from '../storage/tables/work-tables';
import type { Transaction } from '../storage/transactions/transaction';
import { personalQueue } from '../storage/work/inbox-keys';
import { ownerRef } from '../storage/work/owner-ref';
import { type Delegate, delegateOf } from '../workchart/compiled-workchart';
import type { TaskEditor } from '../workchart/task-editor';
import { isSameOwner, requireWorkowner, workownerOf } from '../workchart/owners';
import { lastOwner, lendersOf, type Task } from '../workchart/task';
import { Rotation, rotationId } from './rotation';
import { identitiesOf } from './owner-identity';
import { seatApprovals } from './seat-approvals';
import type { WorkContext } from './work-context';

interface Candidate {
  readonly person: object;
  readonly queue: string;
}

/** What the allocations of one write share. */
interface Round {
  readonly transaction: Transaction;
  readonly rotations: Map<string, Rotation>;
  /** By personal queue, how many more items the changes so far will give it. */
  readonly gains: Map<string, number>;
}

/** The rotations that have advanced, under the change that first advanced each and will store it. */
const rotationsOf = new WeakMap<Change, Rotation[]>();

/** The items that are to be allocated afresh, each with the person who has given it up. */
const released = new WeakMap<TaskEditor, { readonly id: string | undefined; readonly from: object }>();

export function allocateAfresh(editor: TaskEditor, { id }: Task, from: object): void {
  released.set(editor, { id, from });
}

/** Finds an owner for one task as it opens. */
class Allocation {
  private readonly delegate: Delegate;

  constructor(
    private readonly workContext: WorkContext,
    private readonly round: Round,
    private readonly change: Change,
    private readonly editor: TaskEditor,
    private readonly task: Task,
  ) {
    this.delegate = delegateOf(editor.rules, task.delegate);
  }

  async choose(): Promise<object | null> {
    const { allocate } = this.delegate;
    const familiar = await this.familiar();
    if (familiar || !allocate) return familiar;
    const members = await this.members();
    const candidates = members.filter(({ person }) => this.mayHave(person));
    if (candidates.length === 0) return null;
    if (allocate === 'random') return (candidates[randomInt(candidates.length)] as Candidate).person;
    if (typeof allocate === 'string') return await this.nextInTurn(candidates, members);
    const chosen = await allocate(
      this.change.entity,
      candidates.map(({ person }) => person),
    );
    if (chosen === null || chosen === undefined) return null;
    requireWorkowner(
      this.delegate.owners,
      chosen,
      `The owner that "allocate" chose for ${this.editor.rules.className}.${this.delegate.name}`,
    );
    const person = await this.present(chosen);
    return person && this.mayHave(person) ? person : null;
  }

  private mayHave(person: object): boolean {
    const { editor, task } = this;
    return (
      !editor.barOn(task, person) && !isSameOwner(editor.rules.owners, person, released.get(editor)?.from)
    );
  }

  private async present(person: object): Promise<object | null> {
    const found = await this.workContext.directory.present(
      person,
      this.editor.rules.owners,
      this.round.transaction.manager,
    );
    return found && workownerOf(this.delegate.owners, found) ? found : null;
  }

  /** Whoever last had or did a task that `sameAs` names. */
  private async familiar(): Promise<object | null> {
    for (const name of this.delegate.sameAs) {
      const earlier = this.editor.tasks.findLast(
        (other) => other.delegate === name && other.status !== 'cancelled' && lastOwner(other),
      );
      const owner = earlier && (lendersOf(earlier)[0] ?? lastOwner(earlier));
      const current =
        owner && (await this.workContext.directory.reread(owner, this.round.transaction.manager));
      const person = current && (await this.present(current));
      if (person && this.mayHave(person)) return person;
    }
    return null;
  }

  /** The group's members without duplicates, with substitutes in place of those who are absent. */
  private async members(): Promise<Candidate[]> {
    const { store, directory } = this.workContext;
    const [{ binding }, { transaction }] = [this.change, this.round];
    const members = new Map<string, Candidate>();
    const listed = await directory.membersOf(
      this.task.group,
      this.delegate.owners,
      transaction.manager,
      this.task.tenant,
    );
    for (const person of await directory.allPresent(listed, this.editor.rules.owners, transaction.manager)) {
      if (!workownerOf(this.delegate.owners, person)) continue;
      const queue = personalQueue(binding.key, ownerRef(store, this.editor.rules.owners, person));
      if (!members.has(queue)) members.set(queue, { person, queue });
    }
    return [...members.values()];
  }

  private async nextInTurn(candidates: readonly Candidate[], members: readonly Candidate[]): Promise<object> {
    const [{ binding }, { transaction }] = [this.change, this.round];
    const id = rotationId(binding.key, this.task);
    let rotation = this.round.rotations.get(id);
    if (!rotation) {
      this.round.rotations.set(id, (rotation = await Rotation.lock(this.workContext.store, transaction, id)));
      rotationsOf.set(this.change, [...(rotationsOf.get(this.change) ?? []), rotation]);
    }
    const inTurn = rotation.inTurn(candidates);
    const loads = this.delegate.allocate === 'leastLoaded' ? await this.loadsOf(inTurn) : [0];
    const chosen = inTurn[loads.indexOf(loads.reduce((least, load) => Math.min(least, load)))] as Candidate;
    rotation.serve(chosen.queue, new Set(members.map(({ queue }) => queue)));
    return chosen.person;
  }

  /** Open items of every class and run in the task's tenant, with those that this very save is about to store. */
  private async loadsOf(candidates: readonly Candidate[]): Promise<number[]> {
    const queues = candidates.map(({ person }) => [
      ...new Set(
        identitiesOf(this.workContext, person).map(({ subjectType, ref }) => personalQueue(subjectType, ref)),
      ),
    ]);
    const { tenant } = this.task;
    const { records } = await this.workContext.store
      .table(workSchema)
      .run<{ queue: string; items: unknown }>(
        this.round.transaction.runner,
        'SELECT {queue} AS queue, COUNT(*) AS items FROM {table} WHERE {queue} IN (...)' +
          (tenant === null ? '' : ' AND {tenant} = ?') +
          ' GROUP BY {queue}',
        tenant === null ? [queues.flat()] : [queues.flat(), tenant],
      );
    const stored = new Map(records.map(({ queue, items }) => [queue, Number(items)]));
    const coming = this.editor.tasks.open.flatMap((task) =>
      task.id === undefined ? queueOf(this.workContext, this.change, task) : [],
    );
    const loadOf = (queue: string): number =>
      (stored.get(queue) ?? 0) +
      (this.round.gains.get(queue) ?? 0) +
      coming.filter((other) => other === queue).length;
    return queues.map((own) => own.reduce((sum, queue) => sum + loadOf(queue), 0));
  }
}

/** The personal queue that a task is in, as a list of one or none. */
function queueOf({ store }: WorkContext, { binding }: Change, task: Task | undefined): string[] {
  const owner = task?.status === 'assigned' && lastOwner(task);
  return owner
    ? [personalQueue(binding.key, ownerRef(store, binding.model.workchart?.owners ?? [], owner))]
    : [];
}

/** Assigns the tasks that a write opens and that nobody was given by hand. */
export async function allocate(
  workContext: WorkContext,
  transaction: Transaction,
  changes: readonly Change[],
): Promise<void> {
  const round: Round = { transaction, rotations: new Map(), gains: new Map() };
  const gain = (queue: string, by: number): unknown =>
    round.gains.set(queue, (round.gains.get(queue) ?? 0) + by);
  for (const change of changes) {
    if (!change.work) continue;
    const { stored, editor } = change.work;
    if (editor.tasks === stored) continue;
    if (editor.rules.keepsStays) await seatApprovals(workContext, editor, transaction.manager);
    const delegateFor = ({ delegate }: Task): Delegate => delegateOf(editor.rules, delegate);
    const follows = (task: Task): number => Number(delegateFor(task).sameAs.length > 0);
    const opened = editor.tasks.open.filter(
      (task) =>
        (task.id === undefined || task.id === released.get(editor)?.id) &&
        task.status === 'offered' &&
        (delegateFor(task).allocate ?? follows(task)),
    );
    // A task with `sameAs` is allocated last, since the task that it names may open in the same change.
    for (const task of opened.sort((left, right) => follows(left) - follows(right))) {
      const person = await new Allocation(workContext, round, change, editor, task).choose();
      if (person) editor.hand(task, { assignedTo: person, assignedBy: null });
    }
    for (const { before, after } of change === changes.at(-1) ? [] : editor.tasks.changesSince(stored)) {
      for (const queue of queueOf(workContext, change, before)) gain(queue, -1);
      for (const queue of queueOf(workContext, change, after)) gain(queue, 1);
    }
  }
}

/** Adds to a change set the turns that `allocate` took. */
export function storeRotations(change: Change, set: ChangeSet): void {
  for (const rotation of rotationsOf.get(change) ?? []) rotation.addTo(set);
}
