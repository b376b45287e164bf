import { type MatcherContext, type MatcherResult, refuseSubject, show, matcherResult } from './matcher';
import { equals, outcomeOf } from './outcome';

export function toFailWith(
  this: MatcherContext,
  received: unknown,
  code: string,
  details?: unknown,
): MatcherResult {
  const { subject, error, description } = outcomeOf('toFailWith', received);
  if (typeof code !== 'string') refuseSubject('toFailWith', "a code such as 'out_of_stock'", code);
  const pass = error?.code === code && (details === undefined || equals(this, error.details, details));
  const expected = `fail with ${show(code)}${details === undefined ? '' : ` and ${show(details)}`}`;
  return matcherResult(pass, subject, expected, description);
}
