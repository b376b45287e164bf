import { currentState } from '../../mixin/members';
import { knownState } from '../known-state';
import { type MatcherResult, modelOfSubject, show, matcherResult } from './matcher';

export function toHaveState(received: unknown, state: unknown, options?: { chart?: string }): MatcherResult {
  const model = modelOfSubject('toHaveState', received);
  const chart = model.chart(options?.chart);
  const { name } = knownState(chart, state, 'toHaveState');
  const actual = currentState(received as object, chart);
  const subject = chart.name ? `the ${chart.name} of ${model.name}` : model.name;
  return matcherResult(
    actual === name,
    subject,
    `be in state ${show(name)}`,
    `It is in state ${show(actual)}.`,
  );
}
