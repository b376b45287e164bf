import { inspect } from 'node:util';
import { InvalidArgument, type Reason } from '../../errors';
import { isThenable } from '../../flowchart/maybe-async';
import { isCharted, type Model, modelOf } from '../../mixin/model';

/** What a matcher tells the test runner. The message fits the way that it would fail, with or without `.not`. */
export interface MatcherResult {
  pass: boolean;
  message: () => string;
}

/** What jest and vitest both give a matcher as `this`. */
export interface MatcherContext {
  equals(actual: unknown, expected: unknown, testers?: never[]): boolean;
  readonly customTesters?: readonly unknown[];
  readonly utils: object;
}

export const show = (value: unknown): string => inspect(value, { depth: 4, breakLength: 100 });

/** `expected` follows "to" or "not to", and `found` is a sentence. */
export function matcherResult(
  pass: boolean,
  subject: string,
  expected: string,
  found: string,
): MatcherResult {
  return { pass, message: () => `Expected ${subject} ${pass ? 'not to' : 'to'} ${expected}.\n${found}` };
}

export function listReasons(reasons: readonly Reason[]): string {
  return reasons.map(({ code, message }) => `\n  - ${message} (${code})`).join('');
}

/** Thrown, as a failed match would pass under `.not`. */
export function refuseSubject(matcher: string, needs: string, received: unknown): never {
  const got = isThenable(received)
    ? 'a promise. Await it, or use .resolves'
    : inspect(received, { depth: 0 });
  throw new InvalidArgument(`${matcher} needs ${needs}, and got ${got}.`);
}

export function modelOfSubject(matcher: string, received: unknown): Model {
  const type = (received as object | null | undefined)?.constructor;
  return isCharted(type)
    ? modelOf(type)
    : refuseSubject(matcher, 'an instance of a class that extends withFlow(…)', received);
}
