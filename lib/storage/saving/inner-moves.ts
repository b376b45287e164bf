import { StaleState } from '../../errors';
import type { Change, StoredMove } from '../change';
import type { Transaction } from '../transactions/transaction';

const nameOf = ({ binding, id }: Change, { chart }: StoredMove): string =>
  `${binding.key}\0${id}\0${chart.name}`;

/**
 * A row's lock does not stop the save's own hooks and listeners from moving it through another instance, which
 * would fork its history. This refuses that, and notes the changes for the saves around this one.
 */
export function checkInnerMoves(transaction: Transaction, since: number, changes: readonly Change[]): void {
  const inner = transaction.notedSince(since) as Change[][];
  transaction.note(changes);
  if (inner.length === 0) return;
  const lastMoves = new Map(
    inner.flat().flatMap((change) => change.moves.map((move) => [nameOf(change, move), { change, move }])),
  );
  for (const change of changes) {
    for (const move of change.moves) {
      const other = lastMoves.get(nameOf(change, move));
      if (!other || other.change.entity === change.entity) continue;
      const detail = ', where a hook or listener of this very save moved it through another instance';
      throw new StaleState(change.binding.model.name, move.from, other.move.to.name, detail);
    }
  }
}
