import { InvalidInput, InvalidTransition, type Reason, TransitionRefused } from '../../errors';
import type { State } from '../../flowchart/names';
import type { Call } from '../../flowchart/transition';
import { reasonsAgainst } from '../../mixin/ask';
import { fire } from '../../mixin/fire';
import { currentState } from '../../mixin/members';
import { knownState } from '../known-state';
import { listReasons, type MatcherResult, modelOfSubject, show, matcherResult } from './matcher';

/** Undefined if it moved. What a hook throws is no verdict on the chart, so it goes on to the test. */
async function obstaclesTo(entity: object, action: string, call: Call): Promise<Reason[] | undefined> {
  try {
    return (await fire(entity, action, call)) ? undefined : await reasonsAgainst(entity, action, call, true);
  } catch (error) {
    const kinds = [InvalidTransition, InvalidInput, TransitionRefused];
    if (kinds.some((kind) => error instanceof kind)) return [error as Reason];
    throw error;
  }
}

export async function toTransition(
  received: unknown,
  action: string,
  expected?: State | (Call & { from?: State; to?: State }),
): Promise<MatcherResult> {
  const model = modelOfSubject('toTransition', received);
  const entity = received as object;
  const { chart } = model.action(action);
  const { from, to, ...call } = typeof expected === 'object' ? expected : { from: undefined, to: expected };
  const named = (word: string, state: State | undefined): string =>
    state === undefined ? '' : ` ${word} ${show(knownState(chart, state, 'toTransition').name)}`;
  const move = `move${named('from', from)}${named('to', to)} on ${show(action)}`;
  const say = (pass: boolean, found: string): MatcherResult => matcherResult(pass, model.name, move, found);

  const before = currentState(entity, chart);
  if (from !== undefined && before !== from) {
    return say(false, `It is in state ${show(before)}, so the action was not fired.`);
  }
  const obstacles = await obstaclesTo(entity, action, call);
  if (obstacles) return say(false, `It stayed in state ${show(before)}:${listReasons(obstacles)}`);
  const after = currentState(entity, chart);
  return say(to === undefined || after === to, `It moved from ${show(before)} to ${show(after)}.`);
}
