import { sequenceNode } from '../builder/block-nodes';
import { suggest } from '../../suggest';
import type { Node } from '../../tree';
import type { Item } from './parse-document';
import { readHandler } from './read-step-action';
import { type StepSyntax, STEP_SYNTAX } from './step-syntax';
import { type LoadContext, StepReader } from './step-reader';

const KINDS = Object.keys(STEP_SYNTAX);
const ALL_KEYS = new Set(Object.values(STEP_SYNTAX).flatMap(({ keys }) => keys));

function sharedOptions(step: StepReader, { keys }: StepSyntax): object {
  const all = {
    ...step.plain(['name', 'timeout', 'retry', 'scratch']),
    if: step.condition('if'),
    unless: step.condition('unless'),
    undo: readHandler(step, 'undo', false),
    onCancel: readHandler(step, 'onCancel', false),
    onFailure: readHandler(step, 'onFailure', true),
    onError: readHandler(step, 'onError', true),
    onTimeout: readHandler(step, 'onTimeout', true),
  };
  return Object.fromEntries(
    Object.entries(all).filter(([key, value]) => value !== undefined && keys.includes(key)),
  );
}

function readStep(item: Item, loadContext: LoadContext): Node | undefined {
  const step = new StepReader(item, loadContext);
  const kinds = KINDS.filter((kind) => step.get(kind));
  const stranger = [...(item.fields ?? [])].find(([key]) => !ALL_KEYS.has(key) && !KINDS.includes(key));
  if (stranger && kinds.every((kind) => kind === 'steps')) {
    const [key, field] = stranger;
    return loadContext.problems.add(
      field.key ?? field,
      `"${key}" is no kind of step. ${suggest(key, KINDS)}`,
    );
  }
  const [kind, second] = kinds;
  if (kind === undefined)
    return loadContext.problems.add(item, `A step needs one of the keys ${KINDS.join(', ')}.`);
  if (second !== undefined && second !== 'steps') {
    return step.complain(second, `A step has both "${kind}" and "${second}". Make two steps of it.`);
  }
  const syntax = STEP_SYNTAX[kind] as StepSyntax;
  step.allowOnly([kind, ...syntax.keys], `"${kind}"`);
  const options = sharedOptions(step, syntax);
  const body = (list: Item | undefined, label: string): Node =>
    sequenceNode(label, readSteps(step, list, label));
  return step.attempt(kind, () => syntax.make(step, options, body));
}

export function readSteps(owner: StepReader, list: Item | undefined, key: string): Node[] {
  const { loadContext } = owner;
  if (!list?.items)
    loadContext.problems.add(
      list ?? owner.item,
      `"${key}" ${list ? 'must be' : 'is missing:'} a list of steps.`,
    );
  return (list?.items ?? []).flatMap((item) => readStep(item, loadContext) ?? []);
}
