import { readCalendarRule } from './calendar-rule';
import type { Flowstate, StateHooks, Timer } from './chart';
import type { RawOptions } from './declarations';
import { type DefinitionReader, listOf } from './definition-reader';
import type { State } from './names';
import { parentOf, type Parents, statesIn } from './parents';

export const SHARED_STATE_KEYS = ['preprocess', 'postprocess', 'afterCommit', 'background'] as const;
export const STATE_KEYS = [...SHARED_STATE_KEYS, 'label', 'meta', 'final', 'hold', 'after', 'launch'];

function compileTimer(
  reader: DefinitionReader,
  path: string,
  value: unknown,
  actions: readonly string[],
): Timer {
  const options = reader.object(path, value, ['wait', 'action', 'calendar', 'input', 'live']);
  return {
    wait:
      reader.time(`${path}.wait`, options.wait) ??
      reader.fail(`${path}.wait`, "is missing. Give one like '2 days'."),
    action: reader.oneOf(`${path}.action`, options.action, actions, 'action'),
    calendar: readCalendarRule(reader, `${path}.calendar`, options.calendar),
    input: options.input,
    live: reader.flag(`${path}.live`, options.live, false),
  };
}

function compileHooks(reader: DefinitionReader, path: string, options: RawOptions = {}): StateHooks {
  const entries = SHARED_STATE_KEYS.map((key) => [key, reader.hooks(`${path}.${key}`, options[key])]);
  return Object.fromEntries(entries) as StateHooks;
}

/** Compiles the plain states and the parents of one chart. `actions` are those of the whole class. */
export function compileFlowstates(
  reader: DefinitionReader,
  names: readonly State[],
  parents: Parents,
  declared: ReadonlyMap<string, RawOptions>,
  actions: readonly string[],
): { states: Flowstate[]; parents: Flowstate[] } {
  const shared = compileHooks(reader, "flowstates['*']", declared.get('*'));
  const places = new Map<State, Flowstate>();
  function compile(name: State): Flowstate {
    const known = places.get(name);
    if (known) return known;
    const [path, own, outer] = [
      `flowstates.${name}`,
      declared.get(String(name)) ?? {},
      parentOf(parents, name),
    ];
    const parent = outer === undefined ? undefined : compile(outer);
    const lineage: Flowstate[] = [];
    const place: Flowstate = {
      name,
      index: names.indexOf(name),
      label: reader.text(`${path}.label`, own.label),
      meta: own.meta,
      final: reader.flag(`${path}.final`, own.final, parent?.final ?? false),
      hold: reader.flag(`${path}.hold`, own.hold, parent?.hold ?? false),
      ...compileHooks(reader, path, own),
      shared,
      after: listOf(own.after).map((timer) => compileTimer(reader, `${path}.after`, timer, actions)),
      launch: listOf(own.launch),
      lineage,
      states: [],
      crossings: [],
    };
    if (place.final && place.hold)
      reader.fail(path, 'is both "final", which ends all work, and "hold", which keeps it. Keep one.');
    lineage.push(place, ...(parent?.lineage ?? []));
    places.set(name, place);
    return place;
  }
  const compiled = { states: names.map(compile), parents: [...parents.keys()].map(compile) };
  for (const { name, states } of places.values())
    (states as Flowstate[]).push(...statesIn(parents, name).map(compile));
  return compiled;
}
