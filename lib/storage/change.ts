import type { Chart, Flowstate, Rule } from '../flowchart/chart';
import type { State } from '../flowchart/names';
import type { Binding } from './binding';
import type { Transaction } from './transactions/transaction';

/** A move as it is stored. */
export interface StoredMove {
  readonly chart: Chart;
  /** Null for the insert, and for a state that was set by hand or forced. */
  readonly action: string | null;
  readonly rule?: Rule;
  /** Null for the insert. */
  readonly from: State | null;
  readonly to: Flowstate;
  readonly by?: unknown;
  readonly note?: string | undefined;
  readonly input?: unknown;
}

/** One entity's row inside a transaction that has locked it. */
export interface Subject {
  readonly transaction: Transaction;
  readonly binding: Binding;
  readonly entity: object;
  /** The `subjectId` of stored rows. */
  readonly id: string;
  /** The time of everything that this change stores. */
  readonly at: Date;
}

/** What a save or removal did to one entity. */
export interface Change extends Subject {
  readonly kind: 'insert' | 'update' | 'remove' | 'softRemove' | 'recover';
  /** In order. After a recovery, one move from null into each chart's stored state, which is not history. */
  readonly moves: readonly StoredMove[];
  /** The row is removed or soft-removed, so nothing new may be opened for it. */
  readonly deleted: boolean;
}
