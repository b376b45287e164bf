import type { Rule } from './chart';

/** By each condition that `workDone` has made, the tasks that it waits for. */
export const joins = new WeakMap<object, readonly string[]>();

export function joinedTasks({ conditions }: Rule): string[] {
  return conditions.flatMap(({ source }) => (typeof source === 'function' && joins.get(source)) || []);
}
