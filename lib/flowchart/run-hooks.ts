import type { CompiledHook } from './definition-reader';
import { isThenable } from './maybe-async';

/** Runs hooks in order. It makes a promise only once a hook returns one. */
export function runHooks(
  hooks: readonly CompiledHook[],
  entity: object,
  context: unknown,
): Promise<void> | undefined {
  for (let position = 0; position < hooks.length; position++) {
    const result = (hooks[position] as CompiledHook)(entity, context);
    if (isThenable(result)) return runAfter(result, hooks.slice(position + 1), entity, context);
  }
  return undefined;
}

async function runAfter(first: PromiseLike<unknown>, ...rest: Parameters<typeof runHooks>): Promise<void> {
  await first;
  await runHooks(...rest);
}
