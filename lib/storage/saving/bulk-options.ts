import type { FindOptionsWhere } from 'typeorm';
import { checkOptionNames } from '../../flowchart/check-options';
import type { ActionOf, ActorOf, AnyCharted, Charted, InputOf } from '../../flowchart/names';
import type { Call } from '../../flowchart/transition';
import { checkWhere } from '../reading/matching';
import type { Store } from '../store';
import type { TenantKey } from '../tenancy';

/** How many rows `flow.bulk` has moved, and how many it has not, by cause. */
export interface BulkCounts {
  readonly moved: number;
  /** The conditions refused, or the action does not start in the row's state. */
  readonly refused: number;
  /** Someone else moved or removed the row first. */
  readonly conflicted: number;
  readonly failed: number;
}

/** What `flow.bulk` resolves with. A row that fails is counted here, and does not reject the call. */
export interface BulkResult extends BulkCounts {
  /** The key and the error of each of the first 100 rows that failed. */
  readonly errors: readonly { readonly id: unknown; readonly error: unknown }[];
}

/** Which rows `flow.bulk` fires its action on, and with what actor, input and note. */
export interface BulkOptions<
  T extends Charted = AnyCharted,
  A extends ActionOf<T> = ActionOf<T>,
> extends Call<ActorOf<T>> {
  /** Default: every row. An empty list matches none. */
  readonly where?: FindOptionsWhere<T> | FindOptionsWhere<T>[];
  /** Default: all tenants. */
  readonly tenant?: TenantKey;
  readonly input?: InputOf<T, A>;
  /** Called after each page, with the counts so far. */
  readonly onProgress?: (counts: BulkCounts) => unknown;
  /** Stops before the next row. The call then resolves with what was done. */
  readonly signal?: AbortSignal;
}

const OPTIONS = ['where', 'by', 'input', 'note', 'manager', 'onProgress', 'signal', 'tenant'];
const ADVICE = `Put conditions under "where". The options are: ${OPTIONS.join(', ')}.`;

/** Refuses a misspelt option or an incomplete `where`, which would otherwise move every row of the table. */
export function checkBulkOptions(store: Store, options: BulkOptions): void {
  checkOptionNames('flow.bulk', options, OPTIONS, () => ADVICE);
  checkWhere(store, 'flow.bulk', options.where);
}
