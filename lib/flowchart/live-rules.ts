import type { Action, Chart, Flowstate, Rule } from './chart';

export const isCertain = ({ conditions }: Rule): boolean => conditions.length === 0;

/** A transition with no condition always wins, so those after it are never taken. */
function untilCertain(rules: readonly Rule[]): readonly Rule[] {
  const certain = rules.findIndex(isCertain);
  return certain < 0 ? rules : rules.slice(0, certain + 1);
}

/** The transitions that firing an action can take from a state. */
export function liveRules({ rulesFrom }: Action, state: Flowstate): readonly Rule[] {
  return untilCertain(rulesFrom.get(state) ?? []);
}

/** The automatic transitions that can be taken from a state, in the order in which they are tried. */
export function liveAutomaticRules({ automatic }: Chart, state: Flowstate): readonly Rule[] {
  return untilCertain(automatic.flatMap(({ rulesFrom }) => rulesFrom.get(state) ?? []));
}
