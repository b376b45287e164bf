import { InvalidArgument } from '../errors';
import { describeValue } from '../flowchart/definition-reader';
import type { Call } from '../flowchart/transition';

const NO_CALL: Call = Object.freeze({});

/**
 * Refuses a person or an input in the call's place, as the move would be stored without them. As for the
 * compiler, one known key is enough, so a hook may pass its `transition` on.
 */
export function readCall(name: string, given: unknown): Call {
  if (given === undefined || given === null) return NO_CALL;
  const isObject = typeof given === 'object';
  if (isObject && ('by' in given || 'input' in given || 'note' in given || 'manager' in given))
    return given as Call;
  const keys = isObject ? Object.keys(given) : [];
  if (isObject && keys.length === 0) return NO_CALL;
  const found = isObject ? ` with "${keys[0]}"` : '';
  throw new InvalidArgument(
    `The call of "${name}" is ${describeValue(given)}${found}. Pass { by, input, note, manager }, or some of them.`,
  );
}
