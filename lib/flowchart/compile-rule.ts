import type { Flowstate, Rule } from './chart';
import { type DefinitionReader, listOf } from './definition-reader';
import { Move } from './move';

const KEYS = ['from', 'to', 'condition', 'branch', 'run', 'afterCommit', 'auto', 'resume', 'label', 'meta'];

/** The plain states and parents that a setting names. There must be at least one. */
export function findPlaces(
  reader: DefinitionReader,
  path: string,
  value: unknown,
  places: readonly Flowstate[],
): Flowstate[] {
  const names = places.map(({ name }) => name);
  const found = listOf(value).map((name) => places[names.indexOf(reader.oneOf(path, name, names, 'state'))]);
  return found.length > 0 ? (found as Flowstate[]) : reader.fail(path, 'names no state. Give at least one.');
}

/** The plain states inside them, each once. */
export function plainStates(places: readonly Flowstate[]): Flowstate[] {
  return [...new Set(places.flatMap(({ states }) => states))];
}

/** As a target, a parent means its first state. */
export const firstState = ({ states }: Flowstate): Flowstate => states[0] as Flowstate;

/** A hold is never resumed into, also where it lies inside the parent that it suspends. */
function resumable(declared: readonly Flowstate[]): Flowstate[] {
  const states = plainStates(declared);
  return states.every(({ hold }) => hold) ? states : states.filter(({ hold }) => !hold);
}

function resume(_entity: object, move: Move): unknown {
  return Move.lastVisited(move).name;
}

export function compileRule(
  reader: DefinitionReader,
  path: string,
  value: unknown,
  { states, parents }: { states: readonly Flowstate[]; parents: readonly Flowstate[] },
): Rule {
  const options = reader.object(path, value, KEYS);
  const placesAt = (key: string): Flowstate[] =>
    findPlaces(reader, `${path}.${key}`, options[key], [...states, ...parents]);
  const to = placesAt('to');
  const resumes = reader.flag(`${path}.resume`, options.resume, false);
  if (resumes && options.branch !== undefined)
    reader.fail(`${path}.resume`, 'chooses the target, and so does "branch". Keep one.');
  if (resumes && !Array.isArray(options.to) && states.includes(to[0] as Flowstate))
    reader.fail(`${path}.resume`, 'has only one state to choose from. Name a parent or a list in "to".');
  const branch = resumes ? resume : options.branch;
  if (Array.isArray(options.to) && branch === undefined) {
    reader.fail(`${path}.to`, 'is a list, so the transition needs a "branch" that chooses among them.');
  }
  const from = listOf(options.from).includes('*') ? undefined : placesAt('from');
  return {
    from: from ? plainStates(from) : states,
    to: resumes ? resumable(to) : to.map(firstState),
    declared: { from, to },
    conditions: reader.hooks(`${path}.condition`, options.condition),
    branch: branch === undefined ? undefined : reader.hook(`${path}.branch`, branch),
    run: reader.hooks(`${path}.run`, options.run),
    afterCommit: reader.hooks(`${path}.afterCommit`, options.afterCommit),
    auto: reader.flag(`${path}.auto`, options.auto, false),
    resume: resumes,
    label: reader.text(`${path}.label`, options.label),
    meta: options.meta,
  };
}
