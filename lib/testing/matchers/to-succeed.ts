import { type MatcherContext, type MatcherResult, show, verdict } from './matcher';
import { equals, outcomeOf } from './outcome';

export function toSucceed(this: MatcherContext, received: unknown, fields?: object): MatcherResult {
  const { subject, succeeded, data, story } = outcomeOf('toSucceed', received);
  const wrong = Object.entries(succeeded ? (fields ?? {}) : {})
    .filter(([name, value]) => !equals(this, data[name], value))
    .map(([name]) => `\nIts ${show(name)} is ${show(data[name])}.`);
  const expected = fields ? `succeed with ${show(fields)}` : 'succeed';
  return verdict(succeeded && wrong.length === 0, subject, expected, story + wrong.join(''));
}
