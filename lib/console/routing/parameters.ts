import { DateTime } from 'luxon';
import { malformed } from '../http/problem';
import type { JsonSchema } from '../json-schema';

/** A member of a query or a body: how it is checked, and how OpenAPI tells of it. */
export interface Parameter<T> {
  readonly schema: JsonSchema;
  readonly required?: true;
  /** Completes `"name" must be …`. */
  readonly expected: string;
  /** Undefined for a value that does not fit. */
  read(value: unknown): T | undefined;
}

export type Parameters = Readonly<Record<string, Parameter<unknown>>>;

export type Values<P extends Parameters> = {
  readonly [Name in keyof P]: P[Name] extends Parameter<infer T>
    ? T | (P[Name] extends { required: true } ? never : undefined)
    : never;
};

export function required<T>(parameter: Parameter<T>): Parameter<T> & { required: true } {
  return { ...parameter, required: true };
}

export function text(description: string, maxLength = 1000): Parameter<string> {
  return {
    schema: { type: 'string', maxLength, description },
    expected: `text of at most ${maxLength} characters`,
    read: (value) => (typeof value === 'string' && value.length <= maxLength ? value : undefined),
  };
}

/** An id or a state, which may be either. */
export function textOrNumber(description: string): Parameter<string> {
  return {
    schema: { type: ['string', 'number'], description },
    expected: 'text of at most 1000 characters, or a number',
    read: (value) => text(description).read(typeof value === 'number' ? String(value) : value),
  };
}

export function whole(description: string, minimum: number, maximum: number): Parameter<number> {
  return {
    schema: { type: 'integer', minimum, maximum, description },
    expected: `a whole number from ${minimum} to ${maximum}`,
    read(value) {
      const number = typeof value === 'number' || typeof value === 'string' ? Number(value) : NaN;
      return Number.isInteger(number) && number >= minimum && number <= maximum ? number : undefined;
    },
  };
}

export function oneOf<const T extends string>(description: string, choices: readonly T[]): Parameter<T> {
  return {
    schema: { type: 'string', enum: choices, description },
    expected: `one of ${choices.join(', ')}`,
    read: (value) => choices.find((choice) => choice === value),
  };
}

export function instant(description: string): Parameter<Date> {
  return {
    schema: { type: 'string', format: 'date-time', description },
    expected: 'a time such as 2026-01-31T09:00:00Z',
    read(value) {
      if (typeof value !== 'string' || !/^\d{4}-/.test(value)) return undefined;
      const time = DateTime.fromISO(value, { zone: 'utc' });
      return time.isValid ? time.toJSDate() : undefined;
    },
  };
}

export function texts(description: string, maxItems: number): Parameter<string[]> {
  return {
    schema: { type: 'array', items: { type: 'string' }, description },
    expected: `a list of at most ${maxItems} texts`,
    read: (value) =>
      Array.isArray(value) &&
      value.length <= maxItems &&
      value.every((item) => text('').read(item) !== undefined)
        ? (value as string[])
        : undefined,
  };
}

/** A value that a schema of the application's checks. */
export function anything(description: string): Parameter<unknown> {
  return { schema: { description }, expected: 'JSON', read: (value) => value };
}

export function fields(description: string): Parameter<Record<string, unknown>> {
  return {
    schema: { type: 'object', description },
    expected: 'a JSON object',
    read: (value) =>
      typeof value === 'object' && !Array.isArray(value) ? (value as Record<string, unknown>) : undefined,
  };
}

export const PAGE_SIZE = 50;

export const PAGING = {
  limit: whole(`How many to give. Default: ${PAGE_SIZE}.`, 1, 200),
  after: text('The `next` of the page before.', 2000),
};

/** Other members are passed over. Null and `''`, which is what an empty control sends, count as left out. */
export function readParameters<P extends Parameters>(
  parameters: P,
  given: Readonly<Record<string, unknown>>,
): Values<P> {
  const entries = Object.entries(parameters).map(([name, parameter]) => {
    const value = given[name];
    if (value === undefined || value === null || value === '') {
      if (parameter.required) throw malformed(`"${name}" is missing. It must be ${parameter.expected}.`);
      return [name, undefined];
    }
    const read = parameter.read(value);
    if (read === undefined) throw malformed(`"${name}" must be ${parameter.expected}.`);
    return [name, read];
  });
  return Object.fromEntries(entries) as Values<P>;
}
