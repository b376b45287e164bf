import type { Flowstate, Timer } from './chart';
import type { RawOptions } from './declarations';
import { type CompiledHook, type DefinitionReader, listOf } from './definition-reader';
import type { State } from './names';

export const SHARED_STATE_KEYS = ['preprocess', 'postprocess', 'afterCommit', 'background'];
export const STATE_KEYS = [...SHARED_STATE_KEYS, 'label', 'final', 'after', 'launch'];

function compileTimer(
  reader: DefinitionReader,
  path: string,
  value: unknown,
  actions: readonly string[],
): Timer {
  const options = reader.object(path, value, ['wait', 'action', 'calendar', 'input']);
  return {
    wait:
      reader.time(`${path}.wait`, options.wait) ??
      reader.fail(`${path}.wait`, "is missing. Give one like '2 days'."),
    action: reader.oneOf(`${path}.action`, options.action, actions, 'action'),
    calendar: reader.calendar(`${path}.calendar`, options.calendar),
    input: options.input,
  };
}

export function compileFlowstate(
  reader: DefinitionReader,
  name: State,
  own: RawOptions,
  shared: RawOptions,
  actions: readonly string[],
): Flowstate {
  const path = `flowstates.${name}`;
  const hooks = (key: string): CompiledHook[] => [
    ...reader.hooks(`flowstates['*'].${key}`, shared[key]),
    ...reader.hooks(`${path}.${key}`, own[key]),
  ];
  return {
    name,
    label: reader.text(`${path}.label`, own.label),
    final: reader.flag(`${path}.final`, own.final, false),
    preprocess: hooks('preprocess'),
    postprocess: hooks('postprocess'),
    afterCommit: hooks('afterCommit'),
    background: hooks('background'),
    after: listOf(own.after).map((timer) => compileTimer(reader, `${path}.after`, timer, actions)),
    launch: listOf(own.launch),
  };
}
