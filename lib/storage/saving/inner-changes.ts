import { StaleState } from '../../errors';
import type { Binding } from '../binding';
import type { Change } from '../changes/change';
import type { RowId } from '../rows/row-key';
import { flatten, groupBy } from '../tables/chunks';
import type { Transaction } from '../transactions/transaction';

const NONE: readonly Change[] = [];

/** What a save's own hooks and listeners have stored meanwhile. The row's lock does not stop them. */
export class InnerChanges {
  private readonly byRow: ReadonlyMap<string, Change[]> | undefined;

  /** `since` is the transaction's position when the save began. */
  constructor(transaction: Transaction, since: number) {
    const changes = flatten(transaction.notedSince(since) as Change[][]);
    this.byRow =
      changes.length > 0 ? groupBy(changes, ({ binding, id }) => `${binding.key}\0${id}`) : undefined;
  }

  of({ key }: Binding, rowId: Pick<RowId, 'id'> | undefined): readonly Change[] {
    return (rowId && this.byRow?.get(`${key}\0${rowId.id}`)) ?? NONE;
  }

  /** Whether no other row has changed than one with this key. */
  isOnlyOf(id: string): boolean {
    return [...(this.byRow?.values() ?? [])].every(([change]) => change?.id === id);
  }

  /** The last removal, soft removal or recovery of a row. */
  removalOf(binding: Binding, rowId: RowId | undefined): Change['kind'] | undefined {
    return this.of(binding, rowId).findLast(({ kind }) => kind !== 'update')?.kind;
  }

  /** Refuses a move of a chart that was also moved through another instance, which would fork its history. */
  check({ binding, entity, rowId, moves }: Change): void {
    const others = this.of(binding, rowId).filter(
      (other) => other.entity !== entity && other.kind !== 'recover',
    );
    for (const { chart, from } of others.length > 0 ? moves : []) {
      const last = others.flatMap((other) => other.moves).findLast((move) => move.chart.name === chart.name);
      const detail = ', where a hook or listener of this very save moved it through another instance';
      if (last) throw new StaleState(binding.model.name, from, last.to.name, detail);
    }
  }
}
