import { peekEntityState } from '../../mixin/entity-state';
import type { TaskList } from '../../workchart/task-list';
import type { Binding } from '../binding';
import type { Transaction } from '../transactions/transaction';
import { type Change, isMove, type StoredMove, type WrittenTask } from './change';
import type { ChangeSet } from './change-set';

/** How the layers above storage take part in a write. */
export interface Extension {
  /** Whether the extension takes part in the writes of this class. */
  follows(binding: Binding): boolean;
  /** Narrows `follows` to the moves that matter, so that the others need no lock or read. */
  followsMove(move: StoredMove): boolean;
  /** Whether the extension takes part in this update, even if no transition calls for it. */
  followsUpdate?(change: Change): boolean;
  /** Narrows `followsMove` to the moves for which it looks at the entity, so that a page of rows need not be loaded. */
  needsEntity?(move: StoredMove): boolean;
  /** The end of the read phase. It may query, and change the tasks in each change's editor. */
  read?(transaction: Transaction, changes: readonly Change[]): Promise<void>;
  /** Adds to the change set, and sends nothing. */
  compute?(change: Change, set: ChangeSet, tasks: readonly WrittenTask[]): void;
  /** For code of the user's that is promised the stored row. What it makes is a change set of its own. */
  afterWrite?(transaction: Transaction, change: Change): Promise<void>;
}

/** Whether a move could open, end, pause or resume a task. `known` is the work that its copy has seen. */
export function mayTouchWork(
  { model }: Binding,
  { chart, action, from, to, completes }: StoredMove,
  known?: TaskList,
): boolean {
  const { workchart, rules } = model;
  if (rules.keepsStays || completes) return true;
  if (!workchart?.followsState || to.final) return workchart !== undefined && to.final;
  if (!known || from === null || action === null) return true;
  for (const {
    name,
    followsState,
    chart: followed,
    during,
    pauseIn,
    cancelIn,
  } of workchart.delegates.values()) {
    if (!followsState || followed !== chart.name) continue;
    // A state that was set past the chart may have left a task that is out of step with it.
    const task = known.openTask(name);
    if (during && (during.has(from) !== during.has(to.name) || (task && !during.has(to.name)))) return true;
    if (cancelIn?.has(to.name) || pauseIn?.has(from) || pauseIn?.has(to.name) || task?.pausedAt) return true;
  }
  return false;
}

export function touchesWork({ binding, entity, kind, steps, work, changesTenant }: Change): boolean {
  if (!binding.model.hasWork) return false;
  if (work || changesTenant || kind !== 'update') return true;
  const known = peekEntityState(entity)?.storedTasks;
  return steps.some((step) => !isMove(step) || mayTouchWork(binding, step, known));
}

export function isFollowedBy(extension: Extension, change: Change): boolean {
  return (
    extension.follows(change.binding) &&
    (change.kind !== 'update' ||
      change.moves.some((move) => extension.followsMove(move)) ||
      extension.followsUpdate?.(change) === true)
  );
}

/** Whether more is stored than the row and its history. The row must then be locked first. */
export function isFollowed(extensions: readonly Extension[], change: Change): boolean {
  return (
    change.cause === 'repair' ||
    touchesWork(change) ||
    extensions.some((extension) => isFollowedBy(extension, change))
  );
}
