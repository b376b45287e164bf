import type { AnyClass } from '../flowchart/names';
import { finishTree } from '../flowchart/tree';
import type { Duration } from '../time/duration';
import type { CompiledWorkchart } from './compiled-workchart';
import { type Sla, slaOf } from './sla';
import { type Assignment, currentAssignment, type Task } from './task';
import type { TaskList } from './task-list';
import { seatsOf, type Vote, votesOf } from './votes';

/** Who has a task now, and who gave it to them. `assignedBy` is null when the library assigned it. */
export interface CurrentOwners<Owner = object> {
  readonly assignedTo: Owner;
  readonly assignedBy: Owner | null;
}

/** A workchart and an instance's work, as a frozen tree. On a class it has no assignments. */
export interface Workprocessor<D extends string = string, O extends string = string, Owner = object> {
  readonly assignedToColumn: string | false;
  readonly assignedByColumn: string | false;
  readonly workOwners: {
    readonly [Name in O]: {
      readonly model: AnyClass<Owner>;
      readonly sla: {
        readonly goalTime: Duration | ((entity: never) => unknown) | undefined;
        readonly deadline: Duration | ((entity: never) => unknown) | undefined;
      };
    };
  };
  readonly delegateActions: {
    readonly [Name in D]: {
      readonly name: D;
      readonly currentWorkOwners: CurrentOwners<Owner> | null;
      /** Every assignment, oldest first. */
      readonly workOwnersTrace: readonly Assignment<Owner>[];
      /** Of an approval, the worst of its items. */
      readonly sla: Sla | null;
      /** Only an approval has this: the votes of its latest round, in their order. */
      readonly votes?: readonly Vote<Owner>[];
    };
  };
}

function byDelegate<T>(workchart: CompiledWorkchart, describe: (name: string) => T): Record<string, T> {
  return Object.fromEntries([...workchart.delegates.keys()].map((name) => [name, describe(name)]));
}

function ownersOf(tasks: TaskList, delegate: string): CurrentOwners | null {
  const task = tasks.openTask(delegate);
  const { assignedTo, assignedBy = null } = currentAssignment(task) ?? {};
  return assignedTo && task?.details.ballot === undefined ? { assignedTo, assignedBy } : null;
}

/** A cancelled seat has neither met nor missed anything, so it counts only where all are. */
function worstSla(seats: readonly Task[], now: Date): Sla | null {
  const counted = seats.filter(({ status }) => status !== 'cancelled');
  const all = (counted.length > 0 ? counted : seats).map((seat) => slaOf(seat, now));
  const worst = (['pastDeadline', 'pastGoal', 'onTrack'] as const).find((status) =>
    all.some((sla) => sla?.status === status),
  );
  return all.find((sla) => sla?.status === worst) ?? null;
}

export function currentOwners(
  workchart: CompiledWorkchart,
  tasks: TaskList,
): Record<string, CurrentOwners | null> {
  return byDelegate(workchart, (name) => ownersOf(tasks, name));
}

export function workTree(workchart: CompiledWorkchart, tasks: TaskList, now: Date): Workprocessor {
  const owners = workchart.owners.map(
    ({ name, model, goalTime, deadline }) => [name, { model: model(), sla: { goalTime, deadline } }] as const,
  );
  const all = tasks.all();
  return finishTree({
    assignedToColumn: workchart.assignedToColumn,
    assignedByColumn: workchart.assignedByColumn,
    workOwners: Object.fromEntries(owners),
    delegateActions: byDelegate(workchart, (name) => {
      const rounds = all.filter(({ delegate }) => delegate === name);
      const latest = rounds.at(-1);
      const approval = workchart.delegates.get(name)?.approval;
      const seats = latest ? seatsOf(tasks, latest) : [];
      return {
        name,
        currentWorkOwners: ownersOf(tasks, name),
        workOwnersTrace: rounds
          .flatMap(({ trace }) => trace)
          .map(({ assignedTo, assignedBy, at }) => ({ assignedTo, assignedBy, at })),
        sla: worstSla(latest && seats.length === 0 ? [latest] : seats, now),
        ...(approval && { votes: votesOf(approval, seats) }),
      };
    }),
  });
}
