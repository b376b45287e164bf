import { InvalidArgument } from '../errors';
import { stateOfValue } from '../flowchart/chart';
import type { Call } from '../flowchart/transition';
import type { CompiledWorkchart } from '../workchart/compiled-workchart';
import { checkDuring, TaskEditor, type Request } from '../workchart/task-editor';
import { requireWorkowner } from '../workchart/owners';
import type { EntityState } from './entity-state';
import type { Model } from './model';

export function checkRequest(model: Model, name: string, to: unknown, by: unknown, call: Call): Request {
  const delegate = model.delegate(name);
  if (delegate.approval) {
    throw new InvalidArgument(
      `${model.name}.${name} is an approval, with an item for each approver. Move one of those with flow.work.reassign().`,
    );
  }
  requireWorkowner(delegate.owners, to, `The owner of ${model.name}.${name}`);
  if (by !== undefined && by !== null) {
    requireWorkowner(
      (model.workchart as CompiledWorkchart).owners,
      by,
      `Whoever assigns ${model.name}.${name}`,
    );
  }
  return { delegate, to: to as object, by: by ?? null, note: call.note };
}

/** Assigns a task in memory, judged against the state that the entity is in now. */
export function handOver(entity: object, entityState: EntityState, request: Request): void {
  const { model, tasks } = entityState;
  const chart = request.delegate.followsState ? model.chart(request.delegate.chart) : undefined;
  const handover = { ...request, state: chart && stateOfValue(chart, entityState.stateValue(entity, chart)) };
  // In a hold it depends on whether the task is open, which the editor knows.
  if (!chart?.stateByValue.get(handover.state)?.hold) checkDuring(handover, model.name);
  if (tasks) {
    const editor = new TaskEditor(model.rules, entity, tasks, model.now());
    editor.assign(handover);
    entityState.tasks = editor.tasks;
  }
  if (model.isEntity) entityState.unsaved = { event: handover, earlier: entityState.unsaved };
}
