import { layersOf, type RawOptions } from '../flowchart/declarations';
import { type DefinitionReader, describeValue } from '../flowchart/definition-reader';
import type { Approval } from './compiled-workchart';

/** Each approver has an item, and all of them are written at once. */
export const SEAT_LIMIT = 1_000;

export const QUORUM = `a whole number from 1 to ${SEAT_LIMIT}, 'majority' or 'all'`;

export function isQuorum(value: unknown): value is number | 'majority' | 'all' {
  if (typeof value === 'number') return Number.isInteger(value) && value >= 1 && value <= SEAT_LIMIT;
  return value === 'majority' || value === 'all';
}

const REPLACED = {
  actions: 'Its actions are "approve" and "reject"',
  ownerOnly: 'Only an approver can vote in any case',
  allocate: 'Its "approvers" say who gets an item',
  sameAs: 'Its "approvers" say who gets an item',
};

/** `delegate` holds the settings of the task that has it. */
export function compileApproval(
  reader: DefinitionReader,
  task: string,
  delegate: RawOptions,
): Approval | undefined {
  if (delegate.approval === undefined) return undefined;
  const path = `${task}.approval`;
  const options = reader.object(path, delegate.approval, [
    'quorum',
    'approve',
    'reject',
    'approvers',
    'veto',
  ]);
  const { quorum } = options;
  if (typeof quorum !== 'function' && !isQuorum(quorum))
    reader.fail(
      `${path}.quorum`,
      `must be ${QUORUM}, or a function that gives one, not ${describeValue(quorum)}.`,
    );
  const actions = layersOf(reader.type).flatMap((layer) => layer.actions);
  const approve = reader.oneOf(`${path}.approve`, options.approve, actions, 'action');
  const reject = reader.oneOf(`${path}.reject`, options.reject, actions, 'action');
  if (approve === reject)
    reader.fail(path, `has "${approve}" as both "approve" and "reject". Give each its own action.`);
  if (delegate.during === undefined) reader.fail(path, 'would never open. Give the task "during".');
  if (options.approvers === undefined && delegate.group === undefined)
    reader.fail(path, 'has nobody to ask. Give it "approvers", or give the task a "group".');
  for (const [key, why] of Object.entries(REPLACED))
    if (delegate[key])
      reader.fail(`${task}.${key}`, `does not go with an approval. ${why}, so leave it out.`);
  return {
    quorum: quorum as Approval['quorum'],
    approve,
    reject,
    approvers: reader.callback(`${path}.approvers`, options.approvers),
    veto: reader.flag(`${path}.veto`, options.veto, false),
  };
}
