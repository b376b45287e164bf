import { InvalidInput } from '../../../errors';
import { isThenable } from '../../../flowchart/maybe-async';
import { checkSchema, type Schema } from '../../../flowchart/schema';
import type { StepContext } from '../../context';
import { type AnyOperation, isOperation } from '../../is-operation';
import { suggest } from '../../suggest';
import { stepTemplates } from '../step-template';
import type { Runner } from '../../tree';
import type { Item } from './parse-document';
import type { ParticipantContext, ParticipantOptions } from './participant';
import type { StepReader } from './step-reader';

/** What a participant, command, `set` or `fail` does, and what undoes it. */
export interface StepAction {
  readonly name?: string;
  readonly run: Runner;
  readonly undo?: Runner;
}

const hasField = (item: Item): boolean => JSON.stringify(item.value).includes('${');

/** Reports the faults of `with` that no `${field}` could mend. */
function checkWritten(step: StepReader, name: string, schema: Schema): void {
  const given = step.get('with');
  const checked = checkSchema(schema, given?.value ?? {});
  if (isThenable(checked)) return void Promise.resolve(checked).catch(() => undefined);
  for (const { path, message } of 'problems' in checked ? checked.problems : []) {
    let nearest = given;
    let exact = true;
    for (const key of path === '' ? [] : path.split('.')) {
      const inner: Item | undefined = exact
        ? (nearest?.fields?.get(key) ?? nearest?.items?.[Number(key)])
        : undefined;
      exact = inner !== undefined;
      nearest = inner ?? nearest;
    }
    if (nearest && hasField(nearest) && (exact || nearest.text !== undefined)) continue;
    step.loadContext.problems.add(
      nearest ?? step.item,
      `The parameters of "${name}": ${path && `${path}: `}${message}`,
    );
  }
}

export function findParticipant(
  step: StepReader,
): ParticipantOptions<Schema, unknown> | AnyOperation | undefined {
  const { participants = {} } = step.loadContext;
  const name = String(step.get('participant')?.text);
  const found = Object.hasOwn(participants, name) ? participants[name] : undefined;
  if (typeof found === 'function') return { run: found };
  if (isOperation(found) || typeof found?.run === 'function') return found;
  return step.complain(
    'participant',
    `There is no participant "${name}". ${suggest(name, Object.keys(participants))}`,
  );
}

export function readParticipant(step: StepReader): StepAction | undefined {
  const name = String(step.get('participant')?.text);
  const found = findParticipant(step);
  const given = step.template('with');
  if (!found) return undefined;
  if (isOperation(found))
    return step.complain('participant', `"${name}" is an operation, which can only be a step.`);
  if (found.params) checkWritten(step, name, found.params);

  const withParams = async (context: StepContext): Promise<ParticipantContext<unknown>> => {
    const value = (await given?.(context)) ?? {};
    const checked = found.params ? await checkSchema(found.params, value) : { value };
    if ('problems' in checked) throw new InvalidInput(`the participant "${name}"`, checked.problems);
    return Object.assign(context, { params: checked.value });
  };
  const into = step.get('into')?.text;
  const run: Runner = async (context) => {
    const returned = await found.run(await withParams(context));
    return into === undefined ? returned : { [into]: returned };
  };
  const template = stepTemplates.get(Reflect.get(found, 'run'));
  if (template) stepTemplates.set(run, { ...template, ...(into !== undefined && { into }) });
  return { name, run, undo: found.undo && (async (context) => found.undo?.(await withParams(context))) };
}
