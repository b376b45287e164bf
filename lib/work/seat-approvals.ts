import type { EntityManager } from 'typeorm';
import { InvalidDefinition } from '../errors';
import { describeValue } from '../flowchart/definition-reader';
import { ownerRef } from '../storage/work/owner-ref';
import { isQuorum, QUORUM, SEAT_LIMIT } from '../workchart/compile-approval';
import { type Approval, delegateOf } from '../workchart/compiled-workchart';
import { requireWorkowner, workownerOf } from '../workchart/owners';
import type { Task } from '../workchart/task';
import type { TaskEditor } from '../workchart/task-editor';
import type { WorkContext } from './work-context';

/** A task's approvers, without duplicates and without those who are barred from it. */
async function approversOf(
  { store, directory }: WorkContext,
  editor: TaskEditor,
  task: Task,
  manager: EntityManager,
): Promise<object[]> {
  const { rules, entity } = editor;
  const { owners, approval } = delegateOf(rules, task.delegate);
  const setting = `approvers of ${rules.className}.${task.delegate}`;
  const listed = approval?.approvers
    ? ((await approval.approvers(entity, manager)) ?? [])
    : await directory.membersOf(task.group, owners, manager, task.tenant);
  if (!Array.isArray(listed))
    throw new InvalidDefinition(`${setting} must give a list, and gave ${describeValue(listed)}.`);
  for (const person of listed) requireWorkowner(owners, person, `Each of the ${setting}`);
  const distinct = new Map(
    (listed as object[]).map((person) => [JSON.stringify(ownerRef(store, rules.owners, person)), person]),
  );
  const approvers = [...distinct.values()].filter((person) => !editor.barOn(task, person));
  if (approvers.length <= SEAT_LIMIT) return approvers;
  throw new InvalidDefinition(
    `There are ${approvers.length} ${setting}, and the limit is ${SEAT_LIMIT}. Name fewer with "approvers".`,
  );
}

function quorumOf(
  { rules, entity }: TaskEditor,
  task: Task,
  { quorum: rule }: Approval,
  approvers: number,
): number {
  const quorum = typeof rule === 'function' ? rule(entity) : rule;
  if (!isQuorum(quorum))
    throw new InvalidDefinition(
      `quorum of ${rules.className}.${task.delegate} must give ${QUORUM}, not ${describeValue(quorum)}.`,
    );
  if (typeof quorum === 'number') return quorum;
  return Math.max(1, quorum === 'all' ? approvers : Math.floor(approvers / 2) + 1);
}

/** Turns the one item that an approval opens with into a seat for each approver. A seat that finds nobody stays offered. */
export async function seatApprovals(
  workContext: WorkContext,
  editor: TaskEditor,
  manager: EntityManager,
): Promise<void> {
  const { rules } = editor;
  for (const first of editor.tasks.open) {
    const { approval, owners } = delegateOf(rules, first.delegate);
    if (!approval || first.details.ballot === undefined || first.details.quorum !== undefined) continue;
    const approvers = await approversOf(workContext, editor, first, manager);
    const quorum = quorumOf(editor, first, approval, approvers.length);
    const present = [];
    for (const person of approvers)
      present.push(await workContext.directory.present(person, rules.owners, manager));
    // Approvers take their own seats before anyone stands in, so that a stand-in who is one gets no second.
    const people = [
      ...present.filter((person) => approvers.includes(person as object)),
      ...present.filter((person) => !approvers.includes(person as object)),
    ];
    for (let place = 0; place < Math.max(approvers.length, quorum); place++) {
      const position = place === 0 ? first.position : editor.tasks.lastPosition + 1;
      const seat = editor.change(first, { position }, { quorum });
      const person = people[place];
      if (person && workownerOf(owners, person) && !editor.barOn(seat, person))
        editor.hand(seat, { assignedTo: person, assignedBy: null });
    }
  }
}
