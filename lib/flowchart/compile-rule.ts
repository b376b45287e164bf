import type { Flowstate, Rule } from './chart';
import { type DefinitionReader, listOf } from './definition-reader';

export function findState(
  reader: DefinitionReader,
  path: string,
  value: unknown,
  states: readonly Flowstate[],
): Flowstate {
  const names = states.map(({ name }) => name);
  return states[names.indexOf(reader.oneOf(path, value, names, 'state'))] as Flowstate;
}

export function compileRule(
  reader: DefinitionReader,
  path: string,
  value: unknown,
  states: readonly Flowstate[],
): Rule {
  const options = reader.object(path, value, ['from', 'to', 'condition', 'branch', 'afterCommit', 'label']);
  const statesAt = (key: 'from' | 'to'): Flowstate[] => {
    const found = listOf(options[key]).map((name) => findState(reader, `${path}.${key}`, name, states));
    return found.length > 0 ? found : reader.fail(`${path}.${key}`, 'names no state. Give at least one.');
  };
  const to = statesAt('to');
  if (Array.isArray(options.to) && options.branch === undefined) {
    reader.fail(`${path}.to`, 'is a list, so the transition needs a "branch" that chooses among them.');
  }
  return {
    from: listOf(options.from).includes('*') ? states : statesAt('from'),
    to,
    conditions: reader.hooks(`${path}.condition`, options.condition),
    branch: options.branch === undefined ? undefined : reader.hook(`${path}.branch`, options.branch),
    afterCommit: reader.hooks(`${path}.afterCommit`, options.afterCommit),
    label: reader.text(`${path}.label`, options.label),
  };
}
