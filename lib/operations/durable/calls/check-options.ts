import { InvalidArgument } from '../../../errors';
import { describeValue } from '../../../flowchart/definition-reader';
import type { Store } from '../../../storage/store';
import { isPlain } from '../../data';
import { suggest } from '../../suggest';

/** A call's options, with its tenant as the tables hold it. */
export type Checked<T> = Partial<Omit<T, 'tenant'>> & { readonly tenant?: string | undefined };

/** A misspelt option, such as that of a `key`, must not pass for none. */
export function checkOptions<T extends object>(
  { tenancy }: Store,
  call: string,
  given: T | undefined,
  known: readonly (keyof T & string)[],
): Checked<T> {
  if (given === undefined) return {};
  if (!isPlain(given)) {
    throw new InvalidArgument(
      `The options of flow.runs.${call}() must be an object, not ${describeValue(given)}.`,
    );
  }
  const all = [...known, 'manager', 'tenant'];
  const unknown = Object.keys(given).find((option) => !all.includes(option));
  if (unknown === undefined) return { ...given, tenant: tenancy.read(given) };
  throw new InvalidArgument(`flow.runs.${call}() has no option "${unknown}". ${suggest(unknown, all)}`);
}
