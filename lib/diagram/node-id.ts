import type { State } from '../flowchart/names';

/** Words that Mermaid or DOT would misread, and the ids that a diagram makes up. */
const TAKEN =
  /^(state|statediagram|note|end|as|class|classdef|style|scale|hide|click|href|default|acctitle|accdescr|root.*|.*direction|node|edge|graph|digraph|subgraph|strict|visited|current|failed|n\d+)$/i;

/** The state's own name where it can serve, so that the text of a diagram reads well. */
export function nodeId(position: number, state?: State): string {
  const usable =
    typeof state === 'string' && /^[a-z]\w*$/i.test(state) && !TAKEN.test(state) && !(state in {});
  return usable ? state : `n${position}`;
}
