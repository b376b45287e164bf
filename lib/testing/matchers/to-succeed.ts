import { type MatcherContext, type MatcherResult, show, matcherResult } from './matcher';
import { equals, outcomeOf } from './outcome';

export function toSucceed(this: MatcherContext, received: unknown, fields?: object): MatcherResult {
  const { subject, succeeded, data, description } = outcomeOf('toSucceed', received);
  const wrong = Object.entries(succeeded ? (fields ?? {}) : {})
    .filter(([name, value]) => !equals(this, data[name], value))
    .map(([name]) => `\nIts ${show(name)} is ${show(data[name])}.`);
  const expected = fields ? `succeed with ${show(fields)}` : 'succeed';
  return matcherResult(succeeded && wrong.length === 0, subject, expected, description + wrong.join(''));
}
