import { InvalidArgument } from '../../../errors';
import { describeValue } from '../../../flowchart/definition-reader';
import { isPlain } from '../../data';
import { suggest } from '../../suggest';

/** A misspelt option, such as that of a `key`, must not pass for none. */
export function checkOptions<T extends object>(
  call: string,
  given: T | undefined,
  known: readonly (keyof T & string)[],
): Partial<T> {
  if (given === undefined) return {};
  if (!isPlain(given)) {
    throw new InvalidArgument(
      `The options of flow.runs.${call}() must be an object, not ${describeValue(given)}.`,
    );
  }
  const all = [...known, 'manager'];
  const unknown = Object.keys(given).find((option) => !all.includes(option));
  if (unknown === undefined) return given;
  throw new InvalidArgument(`flow.runs.${call}() has no option "${unknown}". ${suggest(unknown, all)}`);
}
