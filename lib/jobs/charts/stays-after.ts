import type { Flowstate } from '../../flowchart/chart';
import { crossingOf } from '../../flowchart/crossing';
import type { StoredMove } from '../../storage/changes/change';

/** An entity's stay in a state or a parent. */
export interface Stay {
  readonly place: Flowstate;
  /** It began with one of the moves. */
  readonly isNew: boolean;
  readonly wasHeld: boolean;
  readonly isHeld: boolean;
}

/** The states and parents that an entity stays in: those of its own state, and those of the one that it holds. */
export function staysIn(state: Flowstate | undefined, held: Flowstate | undefined): Stay[] {
  const suspended = held?.lineage ?? [];
  const own = state?.lineage.filter((place) => !suspended.includes(place)) ?? [];
  return [...suspended, ...own].map((place) => {
    const isHeld = suspended.includes(place);
    return { place, isNew: false, wasHeld: isHeld, isHeld };
  });
}

/** The same after some moves of one chart. A state that they only pass through has no stay. */
export function staysAfter(moves: readonly StoredMove[], heldBefore: Flowstate | undefined): Stay[] {
  const { chart, from: first } = moves[0] as StoredMove;
  let state = first === null ? undefined : chart.stateByValue.get(first);
  let held = heldBefore;
  let lasting = staysIn(state, held);
  for (const { action, to } of moves) {
    let going: readonly Flowstate[];
    if (state === to && action === null) {
      // A repair into the row's own state starts that state's timers afresh.
      going = to.lineage.filter((place) => !held?.lineage.includes(place));
    } else if (to.hold && state && (held || !state.hold)) {
      held ??= state;
      going = crossingOf(state, to).left.filter((place) => !held?.lineage.includes(place));
    } else {
      const origin = held ?? state;
      const kept =
        held === to
          ? to.lineage
          : to.lineage.filter((place) => place !== to && origin?.lineage.includes(place));
      going = lasting.map(({ place }) => place).filter((place) => !kept.includes(place));
      held = undefined;
    }
    lasting = lasting.filter(({ place }) => !going.includes(place));
    state = to;
  }
  return staysIn(state, held).map(({ place, isHeld }) => {
    const before = lasting.find((stay) => stay.place === place);
    return { place, isNew: !before, wasHeld: before?.wasHeld ?? false, isHeld };
  });
}
