import { inspect } from 'node:util';
import { entityStateOf } from '../../mixin/entity-state';
import type { Model } from '../../mixin/model';
import type { Store } from '../../storage/store';
import { requireWorkowner, workownerOf } from '../../workchart/owners';
import { currentAssignment, type Task } from '../../workchart/task';
import { type MatcherResult, modelOfSubject, refuseSubject, show, matcherResult } from './matcher';

/** Two loads of one row are one owner. Without a data source, `id` is taken for the key. */
function identityOf(model: Model, owner: object): string | object {
  const owners = model.workchart?.owners ?? [];
  const name = workownerOf(owners, owner)?.name ?? '';
  const store = model.connections.at(-1) as Store | undefined;
  const key = store ? store.references.shapeOf(owners, name)?.key.of(owner) : (owner as { id?: string }).id;
  return (key ?? null) === null ? owner : `${name} ${key}`;
}

const showOwner = (owner: object): string => inspect(owner, { depth: 0, breakLength: Infinity });

function describeTask(task: Task | undefined): string {
  if (!task) return 'has not been opened';
  const owner = currentAssignment(task)?.assignedTo;
  if (owner) return `is assigned to ${showOwner(owner)}`;
  return task.status === 'offered' ? 'is offered, and has no owner' : `is ${task.status}`;
}

export function toBeAssignedTo(received: unknown, owner: unknown, delegate?: string): MatcherResult {
  const model = modelOfSubject('toBeAssignedTo', received);
  const workchart =
    model.workchart ?? refuseSubject('toBeAssignedTo', 'an entity with "delegates"', received);
  requireWorkowner(workchart.owners, owner, 'The first argument of toBeAssignedTo');
  const names = delegate === undefined ? [...workchart.delegates.keys()] : [model.delegate(delegate).name];
  const tasks = entityStateOf(received as object).loadedTasks();
  // An approval has an open item for each approver who has yet to vote.
  const latest = names.flatMap((name) => {
    const open = tasks.openTasks(name);
    const shown = open.length > 0 ? open : [tasks.findLast((task) => task.delegate === name)];
    return shown.map((task) => ({ name, task }));
  });

  const wanted = identityOf(model, owner as object);
  const pass = latest.some(({ task }) => {
    const actual = currentAssignment(task)?.assignedTo;
    return actual && identityOf(model, actual) === wanted;
  });
  return matcherResult(
    pass,
    `${delegate === undefined ? 'a task' : show(delegate)} of ${model.name}`,
    `be assigned to ${showOwner(owner as object)}`,
    latest.map(({ name, task }) => `${show(name)} ${describeTask(task)}.`).join('\n'),
  );
}
