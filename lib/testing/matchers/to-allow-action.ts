import type { Call } from '../../flowchart/transition';
import { reasonsAgainst } from '../../mixin/ask';
import { currentState } from '../../mixin/members';
import { listReasons, type MatcherResult, modelOfSubject, show, matcherResult } from './matcher';

export async function toAllowAction(received: unknown, action: string, call?: Call): Promise<MatcherResult> {
  const model = modelOfSubject('toAllowAction', received);
  const state = show(currentState(received as object, model.action(action).chart));
  const reasons = await reasonsAgainst(received as object, action, call, true);
  const allowed = reasons.length === 0;
  const found = allowed
    ? `In state ${state} nothing stands in its way.`
    : `In state ${state} it does not:${listReasons(reasons)}`;
  return matcherResult(allowed, model.name, `allow ${show(action)}`, found);
}
