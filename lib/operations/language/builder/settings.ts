import { InvalidDefinition } from '../../../errors';
import { describeValue, listOf } from '../../../flowchart/definition-reader';
import { isPlain } from '../../../flowchart/is-object';
import { isSchema, type Schema } from '../../../flowchart/schema';
import { NAME_LIMIT } from '../../../mixin/read-names';
import { toMilliseconds } from '../../../time/duration';
import { suggest } from '../../suggest';
import type { Reader } from '../../tree';

/** A wrong option. `option` lets a definition that was read from text point to the line. */
function refuseOption(subject: string, option: string, problem: string): never {
  const message = `${subject}: "${option}" ${problem}`;
  throw new InvalidDefinition(message, [{ message, path: option }]);
}

/** Reads the options of one node, and names the node and the option in every complaint. */
export class Settings {
  readonly values: Readonly<Record<string, unknown>>;

  constructor(
    readonly subject: string,
    values: unknown = {},
    known: readonly string[],
  ) {
    if (!isPlain(values)) this.refuse('options', `must be an object, not ${describeValue(values)}.`);
    const unknown = Object.keys(values).find((key) => !known.includes(key));
    if (unknown !== undefined) this.refuse(unknown, `is not one of its options. ${suggest(unknown, known)}`);
    this.values = values;
  }

  refuse(option: string, problem: string): never {
    refuseOption(this.subject, option, problem);
  }

  wrong(option: string, wanted: string): never {
    this.refuse(option, `must be ${wanted}, not ${describeValue(this.values[option])}.`);
  }

  name(option: string): string | undefined {
    const value = this.values[option];
    if (value === undefined) return undefined;
    const fits =
      typeof value === 'string' && value.length <= NAME_LIMIT && /^[^\p{Cc}\p{Surrogate}]+$/u.test(value);
    return fits ? value : this.wrong(option, `a name of 1 to ${NAME_LIMIT} characters`);
  }

  count(option: string, least: number, most: number): number | undefined {
    const value = this.values[option] as number | undefined;
    if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) return value;
    return this.wrong(option, `a whole number from ${least} to ${most}`);
  }

  duration(option: string): number | undefined {
    const value = this.values[option];
    try {
      return value === undefined ? undefined : toMilliseconds(value, '');
    } catch (error) {
      return this.refuse(option, (error as Error).message.trim());
    }
  }

  function<F = Reader>(option: string): F | undefined {
    const value = this.values[option];
    return value === undefined || typeof value === 'function'
      ? (value as F)
      : this.wrong(option, 'a function');
  }

  functions<F>(option: string): F[] | undefined {
    const list = listOf(this.values[option]);
    if (!list.every((item) => typeof item === 'function')) this.wrong(option, 'a function');
    return list.length > 0 ? (list as F[]) : undefined;
  }

  /** A value, or a function of the context that gives it. */
  reader(option: string): Reader | undefined {
    const value = this.values[option];
    return value === undefined || typeof value === 'function' ? (value as Reader | undefined) : () => value;
  }

  schema(option: string): Schema | undefined {
    const value = this.values[option];
    if (value === undefined || isSchema(value)) return value;
    return this.wrong(option, 'a class-validator class or a Standard Schema');
  }

  required<T>(option: string, value: T | undefined): T {
    return value ?? this.refuse(option, 'is missing.');
  }
}
