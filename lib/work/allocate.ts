import { randomInt } from 'node:crypto';
import type { Subject } from '../storage/change';
import { workSchema } from '../storage/tables/work-tables';
import { digest, personalQueue } from '../storage/work/inbox-keys';
import { ownerRef } from '../storage/work/owner-ref';
import { type Delegate, delegateOf } from '../workchart/compiled-workchart';
import type { TaskEditor } from '../workchart/task-editor';
import { isSameOwner, requireWorkowner, workownerOf } from '../workchart/owners';
import { lastOwner, lendersOf, type Task } from '../workchart/task';
import { Rotation } from './rotation';
import { identitiesOf } from './owner-identity';
import type { WorkContext } from './work-context';

interface Candidate {
  readonly person: object;
  readonly queue: string;
}

/** Finds an owner for one task as it opens. */
class Allocation {
  private readonly delegate: Delegate;

  constructor(
    private readonly workContext: WorkContext,
    private readonly subject: Subject,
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
    const candidates = members.filter(({ person }) => !this.editor.barOn(this.task, person));
    if (candidates.length === 0) return null;
    if (allocate === 'random') return (candidates[randomInt(candidates.length)] as Candidate).person;
    if (typeof allocate === 'string') return await this.nextInTurn(candidates, members);
    const chosen = await allocate(
      this.subject.entity,
      candidates.map(({ person }) => person),
    );
    if (chosen === null || chosen === undefined) return null;
    requireWorkowner(
      this.delegate.owners,
      chosen,
      `The owner that "allocate" chose for ${this.editor.rules.className}.${this.delegate.name}`,
    );
    const person = await this.present(chosen);
    return person && !this.editor.barOn(this.task, person) ? person : null;
  }

  private async present(person: object): Promise<object | null> {
    const found = await this.workContext.directory.present(
      person,
      this.editor.rules.owners,
      this.subject.transaction.manager,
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
      const current = owner && (await this.reread(owner));
      const person = current && (await this.present(current));
      if (person && !this.editor.barOn(this.task, person)) return person;
    }
    return null;
  }

  /** The one in the trace may since have gone away, or been deleted. */
  private async reread(person: object): Promise<object | null> {
    const owner = workownerOf(this.editor.rules.owners, person);
    if (!owner) return null;
    const metadata = this.workContext.store.dataSource.getMetadata(owner.model());
    return await this.subject.transaction.manager.findOneBy(
      metadata.target,
      metadata.getEntityIdMap(person) ?? {},
    );
  }

  /** Each once, with the absent replaced. */
  private async members(): Promise<Candidate[]> {
    const { store, directory } = this.workContext;
    const { binding, transaction } = this.subject;
    const members = new Map<string, Candidate>();
    const listed = await directory.membersOf(this.task.group, this.delegate.owners, transaction.manager);
    for (const person of await directory.allPresent(listed, this.editor.rules.owners, transaction.manager)) {
      if (!workownerOf(this.delegate.owners, person)) continue;
      const queue = personalQueue(binding.key, ownerRef(store, this.editor.rules.owners, person));
      if (!members.has(queue)) members.set(queue, { person, queue });
    }
    return [...members.values()];
  }

  private async nextInTurn(candidates: readonly Candidate[], members: readonly Candidate[]): Promise<object> {
    const { binding, transaction } = this.subject;
    const id = digest(binding.key, this.delegate.name, this.task.group);
    const rotation = await Rotation.lock(this.workContext.store, transaction, id);
    const inTurn = rotation.inTurn(candidates);
    const loads = this.delegate.allocate === 'leastLoaded' ? await this.loadsOf(inTurn) : [0];
    const chosen = inTurn[loads.indexOf(loads.reduce((least, load) => Math.min(least, load)))] as Candidate;
    await rotation.serve(chosen.queue, new Set(members.map(({ queue }) => queue)));
    return chosen.person;
  }

  /** Open items of every class and run, with those that this very save is about to store. */
  private async loadsOf(candidates: readonly Candidate[]): Promise<number[]> {
    const queues = candidates.map(({ person }) => [
      ...new Set(
        identitiesOf(this.workContext, person).map(({ subjectType, ref }) => personalQueue(subjectType, ref)),
      ),
    ]);
    const { records } = await this.workContext.store
      .table(workSchema)
      .run<{ queue: string; items: unknown }>(
        this.subject.transaction.runner,
        'SELECT {queue} AS queue, COUNT(*) AS items FROM {table} WHERE {queue} IN (...) GROUP BY {queue}',
        [queues.flat()],
      );
    const stored = new Map(records.map(({ queue, items }) => [queue, Number(items)]));
    const { tasks, rules } = this.editor;
    const coming = tasks.flatMap((task) =>
      task.id === undefined && task.status === 'assigned' ? [lastOwner(task) as object] : [],
    );
    return candidates.map(
      ({ person }, position) =>
        (queues[position] as string[]).reduce((sum, queue) => sum + (stored.get(queue) ?? 0), 0) +
        coming.filter((other) => isSameOwner(rules.owners, other, person)).length,
    );
  }
}

/** Assigns the tasks that a save opens and that nobody was given by hand. */
export async function allocate(
  workContext: WorkContext,
  subject: Subject,
  editor: TaskEditor,
): Promise<void> {
  const opened = editor.tasks.filter(({ id, status }) => id === undefined && status === 'offered');
  const follows = ({ delegate }: Task): number =>
    Number(delegateOf(editor.rules, delegate).sameAs.length > 0);
  // One that follows another goes last, in case both open together.
  for (const task of opened.sort((left, right) => follows(left) - follows(right))) {
    const person = await new Allocation(workContext, subject, editor, task).choose();
    if (person) editor.hand(task, { assignedTo: person, assignedBy: null });
  }
}
