import { COMMAND_OPTIONS } from '../command/command';
import type { Handler } from '../../tree';
import { readCommand } from './read-command';
import { type StepAction, readParticipant } from './read-participant';
import { StepReader } from './step-reader';

function readSet(step: StepReader): StepAction | undefined {
  if (!step.get('set')?.fields)
    return step.complain('set', '"set" takes fields and their values, such as { done: true }.');
  const run = step.template('set');
  return run && { name: 'set', run };
}

function readFail(step: StepReader): StepAction | undefined {
  const code = step.get('fail')?.value;
  if (typeof code !== 'string' || code === '')
    return step.complain('fail', '"fail" takes a code, such as out_of_stock.');
  const details = step.template('with');
  return { name: 'fail', run: async (context) => context.fail(code, await details?.(context)) };
}

/** The kinds of step that may also be an undo or a handler, and the keys that each adds. */
export const STEP_ACTIONS = {
  participant: { keys: ['with', 'into'], read: readParticipant },
  command: { keys: COMMAND_OPTIONS, read: readCommand },
  set: { keys: [], read: readSet },
  fail: { keys: ['with'], read: readFail },
};

/** Reads `undo`, `onFailure` and their like. Where the step may go on, `continue` says so. */
export function readHandler(owner: StepReader, key: string, mayContinue: boolean): Handler | undefined {
  const item = owner.get(key);
  if (!item) return undefined;
  if (item.value === 'continue' && mayContinue) return ({ recover }) => recover();
  const step = new StepReader(item, owner.loadContext);
  const [kind, stepAction] = Object.entries(STEP_ACTIONS).find(([name]) => step.get(name)) ?? [];
  if (!kind || !stepAction) {
    const forms = `one participant, command, set or fail${mayContinue ? ', or the word continue' : ''}`;
    return owner.complain(key, `"${key}" takes ${forms}.`);
  }
  step.allowOnly([kind, ...stepAction.keys, ...(mayContinue ? ['continue'] : [])], `"${key}"`);
  const run = stepAction.read(step)?.run;
  const goesOn = step.get('continue')?.value ?? false;
  if (typeof goesOn !== 'boolean') step.complain('continue', '"continue" is true or false.');
  return run && (goesOn ? async (context) => context.recover((await run(context)) as object) : run);
}
