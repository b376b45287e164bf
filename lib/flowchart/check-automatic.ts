import type { Action, Flowstate } from './chart';
import { inputProblems } from './schema';
import type { DefinitionReader } from './definition-reader';

/** Refuses automatic transitions that could never fire, or that would never stop. */
export function checkAutomatic(reader: DefinitionReader, automatic: readonly Action[]): void {
  const certain = new Map<Flowstate, { action: string; to: Flowstate }>();
  for (const { name, input, rules } of automatic) {
    if (inputProblems(input, undefined).length > 0)
      reader.fail(
        `actions.${name}.auto`,
        'has nobody to give the action its input. Make the input optional.',
      );
    for (const { from, to, conditions, branch } of rules) {
      for (const state of conditions.length > 0 || (branch && to.length > 1) ? [] : from)
        if (!certain.has(state)) certain.set(state, { action: name, to: to[0] as Flowstate });
    }
  }
  for (const [start, { action }] of certain) {
    const path = [start];
    for (let step = certain.get(start); step && path.length <= certain.size; step = certain.get(step.to)) {
      path.push(step.to);
      if (step.to !== start) continue;
      const states = path.map(({ name }) => name).join(' → ');
      reader.fail(
        `actions.${action}.auto`,
        `would loop for ever (${states}). Give one of those transitions a condition.`,
      );
    }
  }
}
