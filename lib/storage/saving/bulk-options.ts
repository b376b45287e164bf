import type { FindOptionsWhere } from 'typeorm';
import { InvalidArgument } from '../../errors';
import type { ActionOf, ActorOf, AnyCharted, Charted, InputOf } from '../../flowchart/names';
import type { Call } from '../../flowchart/transition';
import type { Store } from '../store';

export interface BulkCounts {
  readonly moved: number;
  /** The conditions refused, or the action does not start in the row's state. */
  readonly refused: number;
  /** Someone else moved or removed the row first. */
  readonly conflicted: number;
  readonly failed: number;
}

export interface BulkResult extends BulkCounts {
  /** Of the first 100 rows that failed. */
  readonly errors: readonly { readonly id: unknown; readonly error: unknown }[];
}

export interface BulkOptions<
  T extends Charted = AnyCharted,
  A extends ActionOf<T> = ActionOf<T>,
> extends Call<ActorOf<T>> {
  /** Default: every row. An empty list matches none. */
  readonly where?: FindOptionsWhere<T> | FindOptionsWhere<T>[];
  readonly input?: InputOf<T, A>;
  /** Called after each page, with the counts so far. */
  readonly onProgress?: (counts: BulkCounts) => unknown;
  /** Stops before the next row. The call then resolves with what was done. */
  readonly signal?: AbortSignal;
}

const OPTIONS = ['where', 'by', 'input', 'note', 'manager', 'onProgress', 'signal'];

/** Not an operator, a date or an entity. By name, since an object from another realm has another `Object`. */
const isLiteral = (value: { constructor?: { name: string } }): boolean =>
  (value.constructor?.name ?? 'Object') === 'Object';

function* gapsIn(value: unknown, path: string): Generator<[string, 'undefined' | 'null']> {
  if (value === undefined || value === null) yield [path, value === null ? 'null' : 'undefined'];
  else if (Array.isArray(value) || isLiteral(value))
    for (const [key, item] of Object.entries(value)) yield* gapsIn(item, `${path}.${key}`);
}

/** Refuses the slips that would otherwise move every row of the table. */
export function checkBulkOptions({ dataSource }: Store, options: BulkOptions): void {
  const unknown = Object.keys(options).find((name) => !OPTIONS.includes(name));
  if (unknown !== undefined) {
    throw new InvalidArgument(
      `flow.bulk has no option "${unknown}". Put conditions under "where". The options are: ${OPTIONS.join(', ')}.`,
    );
  }
  const { where } = options;
  if (where === undefined) return;
  if (typeof where !== 'object' || where === null)
    throw new InvalidArgument('The "where" of flow.bulk must be an object or a list, as for find().');
  // TypeORM 0.3 drops such a condition without a word. A data source that has chosen a meaning keeps it.
  const chosen = dataSource.options.invalidWhereValuesBehavior;
  for (const [path, gap] of gapsIn(where, 'where')) {
    if (chosen?.[gap]) continue;
    throw new InvalidArgument(`${path} is ${gap}. Give it a value, leave it out, or use IsNull().`);
  }
}
