import { InvalidInput, InvalidState, InvalidTransition, type Reason } from '../errors';
import type { Action, Flowstate, Rule } from './chart';
import { checkCall, matchingRules, reasonFor, sourceState } from './decide';
import { Move, type MoveHost } from './move';
import type { Call } from './transition';

interface WhyNotQuery {
  readonly host: MoveHost;
  readonly entity: object;
  readonly action: Action;
  /** What the state column holds. */
  readonly value: unknown;
  readonly call: Call;
  /** Whether to go on asking the remaining conditions after one has refused. */
  readonly everyReason: boolean;
  /** What the entity's open tasks have against the call. */
  readonly refusal?: Reason | undefined;
}

async function refusalsOf(query: WhyNotQuery, rule: Rule, from: Flowstate, call: Call): Promise<Reason[]> {
  const { host, entity, action, everyReason } = query;
  const move = new Move(host, action, rule, from, call);
  const reasons: Reason[] = [];
  for (const condition of rule.conditions) {
    try {
      const reason = reasonFor(await condition(entity, move), condition, action.name);
      if (reason) reasons.push(reason);
    } catch (error) {
      // A condition may rely on its input, or on the conditions before it; without them it cannot be judged yet.
      const lacksGround = reasons.length > 0 || (action.input !== undefined && call.input === undefined);
      if (!lacksGround || (error as Error | undefined)?.name !== 'TypeError') throw error;
    }
    if (reasons.length > 0 && !everyReason) break;
  }
  return reasons;
}

/** Why an action would not fire; empty if it would. An input is checked only when the call has one. */
export async function whyNot(query: WhyNotQuery): Promise<Reason[]> {
  const { action, value } = query;
  let from: Flowstate, rules: readonly Rule[], call: Call;
  try {
    from = sourceState(action, value);
    rules = matchingRules(action, from);
    call = query.call.input === undefined ? query.call : await checkCall(action, query.call);
  } catch (error) {
    if (error instanceof InvalidInput) {
      return error.problems.map(({ path, message }) => ({
        code: error.code,
        message: path ? `${path}: ${message}` : message,
      }));
    }
    if (!(error instanceof InvalidState || error instanceof InvalidTransition)) throw error;
    return [{ code: error.code, message: error.message }];
  }
  const ofTasks = query.refusal ? [query.refusal] : [];
  const reasons = [...ofTasks];
  for (const rule of query.refusal && !query.everyReason ? [] : rules) {
    const refusals = await refusalsOf(query, rule, from, call);
    if (refusals.length === 0) return ofTasks;
    reasons.push(...refusals);
  }
  return reasons;
}
