import type { Crossing, Flowstate, Rule, StateHooks } from './chart';

function cross(from: Flowstate | undefined, to: Flowstate): Crossing {
  // A move from a state to itself leaves and enters that state, and no parent.
  const outside = (own: Flowstate, other: Flowstate | undefined): Flowstate[] =>
    own.lineage.filter((place) => place === own || !other?.lineage.includes(place));
  const left = from ? outside(from, to) : [];
  const entered = outside(to, from).reverse();
  const hooks = (places: readonly Flowstate[], key: keyof StateHooks): StateHooks[typeof key] =>
    [to.shared, ...places].flatMap((place) => place[key]);
  return {
    left,
    entered,
    postprocess: hooks(left, 'postprocess'),
    preprocess: hooks(entered, 'preprocess'),
    afterCommit: hooks(entered, 'afterCommit'),
    background: hooks(entered, 'background'),
  };
}

/** `from` is undefined for a new row, or a state that the chart lacks. */
export function crossingOf(from: Flowstate | undefined, to: Flowstate): Crossing {
  return from ? (from.crossings[to.index] ??= cross(from, to)) : cross(from, to);
}

/** Whether a move runs a hook inside its transaction. */
export function hasHooks(rule: Rule, { postprocess, preprocess }: Crossing): boolean {
  return postprocess.length > 0 || preprocess.length > 0 || rule.run.length > 0;
}
