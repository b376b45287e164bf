import { sequenceNode } from '../builder/block-nodes';
import { suggest } from '../nearest';
import type { Node } from '../tree';
import type { Item } from './parse-document';
import { readHandler } from './read-deed';
import { type Form, FORMS } from './step-forms';
import { type Loading, StepReader } from './step-reader';

const KINDS = Object.keys(FORMS);
const ALL_KEYS = new Set(Object.values(FORMS).flatMap(({ keys }) => keys));

function sharedOptions(step: StepReader, { keys }: Form): object {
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

function readStep(item: Item, loading: Loading): Node | undefined {
  const step = new StepReader(item, loading);
  const kinds = KINDS.filter((kind) => step.get(kind));
  const stranger = [...(item.fields ?? [])].find(([key]) => !ALL_KEYS.has(key) && !KINDS.includes(key));
  if (stranger && kinds.every((kind) => kind === 'steps')) {
    const [key, field] = stranger;
    return loading.problems.add(field.key ?? field, `"${key}" is no kind of step. ${suggest(key, KINDS)}`);
  }
  const [kind, second] = kinds;
  if (kind === undefined)
    return loading.problems.add(item, `A step needs one of the keys ${KINDS.join(', ')}.`);
  if (second !== undefined && second !== 'steps') {
    return step.complain(second, `A step has both "${kind}" and "${second}". Make two steps of it.`);
  }
  const form = FORMS[kind] as Form;
  step.allowOnly([kind, ...form.keys], `"${kind}"`);
  const options = sharedOptions(step, form);
  const body = (list: Item | undefined, label: string): Node =>
    sequenceNode(label, readSteps(step, list, label));
  return step.attempt(kind, () => form.make(step, options, body));
}

export function readSteps(owner: StepReader, list: Item | undefined, key: string): Node[] {
  const { loading } = owner;
  if (!list?.items)
    loading.problems.add(list ?? owner.item, `"${key}" ${list ? 'must be' : 'is missing:'} a list of steps.`);
  return (list?.items ?? []).flatMap((item) => readStep(item, loading) ?? []);
}
