import { layersOf } from '../flowchart/declarations';
import type { DefinitionReader } from '../flowchart/definition-reader';
import { type Duration, toMilliseconds } from '../time/duration';
import type { Escalation } from './compiled-workchart';
import { readGroupRule } from './read-group-rule';
import { readPriority } from './values';

const EFFECTS = ['run', 'assignTo', 'offerTo', 'action', 'priority'];

export function compileEscalation(
  reader: DefinitionReader,
  path: string,
  value: unknown,
): Escalation | undefined {
  if (value === undefined) return undefined;
  const isHook = typeof value !== 'object' || Array.isArray(value);
  const options = isHook ? { run: value } : reader.object(path, value, [...EFFECTS, 'input', 'every']);
  if (EFFECTS.every((key) => options[key] === undefined))
    reader.fail(path, `does nothing. Give it one of: ${EFFECTS.join(', ')}.`);
  const { every, input } = options;
  if (every !== undefined && toMilliseconds(every, reader.setting(`${path}.every`)) === 0)
    reader.fail(`${path}.every`, 'must be longer than zero.');
  const actions = layersOf(reader.type).flatMap((layer) => layer.actions);
  const action =
    options.action === undefined
      ? undefined
      : reader.oneOf(`${path}.action`, options.action, actions, 'action');
  if (input !== undefined && action === undefined)
    reader.fail(`${path}.input`, 'is for an action. Add "action", or leave it out.');
  return {
    run: reader.hooks(isHook ? path : `${path}.run`, options.run),
    assignTo: reader.callback(`${path}.assignTo`, options.assignTo),
    offerTo: readGroupRule(reader, `${path}.offerTo`, options.offerTo),
    priority: readPriority(options.priority, reader.setting(`${path}.priority`)),
    action,
    input,
    every: every as Duration | undefined,
  };
}
