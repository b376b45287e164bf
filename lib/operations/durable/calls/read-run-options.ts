import { InvalidArgument } from '../../../errors';
import { checkOptionNames } from '../../../flowchart/check-options';
import { describeValue } from '../../../flowchart/definition-reader';
import { isPlain } from '../../../flowchart/is-object';
import type { Store } from '../../../storage/store';
import { suggest } from '../../suggest';

/** A call's options, with its tenant as the tables hold it. */
export type Checked<T> = Partial<Omit<T, 'tenant'>> & { readonly tenant?: string | undefined };

/** Checks the options of a call of `flow.runs`, all of which also take `manager` and `tenant`. */
export function readRunOptions<T extends object>(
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
  checkOptionNames(`flow.runs.${call}()`, given, all, (unknown) => suggest(unknown, all));
  return { ...given, tenant: tenancy.read(given) };
}
