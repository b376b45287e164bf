import { currentState } from '../../mixin/members';
import { isIn, knownState } from '../known-state';
import { type MatcherResult, modelOfSubject, show, matcherResult } from './matcher';

export function toHaveState(received: unknown, state: unknown, options?: { chart?: string }): MatcherResult {
  const model = modelOfSubject('toHaveState', received);
  const chart = model.chart(options?.chart);
  const wanted = knownState(chart, state, 'toHaveState');
  const actual = currentState(received as object, chart);
  const subject = chart.name ? `the ${chart.name} of ${model.name}` : model.name;
  return matcherResult(
    isIn(actual, wanted),
    subject,
    `be in state ${show(wanted.name)}`,
    `It is in state ${show(actual)}.`,
  );
}
