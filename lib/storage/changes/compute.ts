import { TaskEditor } from '../../workchart/task-editor';
import { announceMove } from '../history/announce-move';
import { historyRow } from '../history/history-row';
import type { ColumnField } from '../rows/row-shape';
import type { Store } from '../store';
import { historySchema } from '../tables/history-table';
import { workSchema } from '../tables/work-tables';
import { mirrorValues } from '../work/mirrors';
import { computeStays } from '../work/stay-rows';
import type { Change, WrittenTask } from './change';
import { ChangeSet } from './change-set';
import { computeTasks } from './compute-tasks';

/** A change set, and the values that its entity's mirror columns get. */
export interface Computed {
  readonly change: Change;
  readonly set: ChangeSet;
  readonly mirrors: readonly (readonly [ColumnField, unknown])[];
}

/** Cancels the work of a row that is gone, and keeps that and its history from any later row with its key. */
function retire(store: Store, set: ChangeSet, { binding, entity, id, at, retired }: Change): WrittenTask[] {
  if (!retired) return [];
  const changes = { removedAt: at.getTime() };
  let written: WrittenTask[] = [];
  if (retired.tasks) {
    const editor = new TaskEditor(binding.model.rules, entity, retired.tasks, at);
    editor.finishAll('cancelled');
    const subject = { kind: 'entity', subjectType: binding.key, subjectId: id, ...changes } as const;
    written = computeTasks(store, set, subject, retired.tasks, editor);
  }
  // One statement must not write a row twice.
  const finished = retired.work.filter((item) => !written.some(({ after }) => after.id === item));
  set.update(store.table(workSchema), { ids: finished, changes });
  set.update(store.table(historySchema), { ids: retired.history, changes });
  return written;
}

/** Decides all that a change stores. It sends nothing to the database. */
export function compute(store: Store, change: Change, isFollowed: boolean): Computed {
  const { binding, entity, rowId, id, at, kind, work, update } = change;
  const set = new ChangeSet();
  const tasks = retire(store, set, change);
  const subject = { kind: 'entity', subjectType: binding.key, subjectId: id } as const;
  const own = work ? computeTasks(store, set, subject, work.stored, work.editor) : [];

  const mirrors = work && own.length > 0 ? mirrorValues(store, change, work.editor.tasks) : [];
  set.row = update;
  if (mirrors.length > 0) {
    const settings = new Map(update?.settings);
    for (const [field, value] of mirrors) settings.set(field, field.parameter(value));
    set.row = { binding, rowId, advances: false, returning: [], ...update, settings: [...settings] };
  }

  for (const move of kind === 'recover' ? [] : change.moves) {
    if (move.chart.history) set.insert(store.table(historySchema), historyRow(store, change, move));
    announceMove(store, set, entity, move, at);
  }
  const written = tasks.length > 0 ? [...tasks, ...own] : own;
  for (const extension of isFollowed ? store.extensions : []) extension.compute?.(change, set, written);
  computeStays(store, set, change);
  return { change, set, mirrors };
}
