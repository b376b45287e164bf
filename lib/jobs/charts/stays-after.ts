import type { Flowstate } from '../../flowchart/chart';
import { crossingOf } from '../../flowchart/crossing';
import type { Change, StoredMove } from '../../storage/changes/change';
import { heldBy, NO_STAYS } from '../../workchart/stays';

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
export function staysAfter(moves: readonly StoredMove[], heldAtFirst: Flowstate | undefined): Stay[] {
  const { chart, from: first } = moves[0] as StoredMove;
  let state = first === null ? undefined : chart.stateByValue.get(first);
  let held = heldAtFirst;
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

/** The state that was held before a change made this move, the first of its chart. */
export function heldBefore({ work }: Change, { chart, from }: StoredMove): Flowstate | undefined {
  return from === null
    ? undefined
    : heldBy(work?.stored.stays ?? NO_STAYS, chart, chart.stateByValue.get(from));
}

/** The parents and the state whose stay begins with one move of a change, outermost first. A held stay only goes on. */
export function staysBegunBy(change: Change, move: StoredMove): Flowstate[] {
  const earlier = change.moves
    .slice(0, change.moves.indexOf(move))
    .filter(({ chart }) => chart === move.chart);
  const first = heldBefore(change, earlier[0] ?? move);
  const held = earlier.length > 0 ? staysAfter(earlier, first).find(({ isHeld }) => isHeld)?.place : first;
  return staysAfter([move], held)
    .flatMap(({ place, isNew }) => (isNew ? place : []))
    .reverse();
}
