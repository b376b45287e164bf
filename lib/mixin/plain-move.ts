import type { Rule } from '../flowchart/chart';
import { Move } from '../flowchart/move';
import type { FollowedMove } from '../workchart/follow-move';

/** A move as a plain value, which is how work follows it and how it is stored. */
export interface PlainMove extends FollowedMove {
  readonly rule?: Rule;
  readonly note?: string | undefined;
  readonly input?: unknown;
}

export function plainMove(move: Move): PlainMove {
  const { action, from, by, note, input } = move;
  const [chart, rule, to] = [Move.chartOf(move), Move.ruleOf(move), Move.targetOf(move)];
  return { chart, action, rule, from, to, by, note, input, completes: Move.completesOf(move) };
}
