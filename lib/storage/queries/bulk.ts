import type { EntityManager, FindOptionsWhere } from 'typeorm';
import { InvalidTransition, StaleState, TransactionConflict } from '../../errors';
import type { Action } from '../../flowchart/chart';
import { checkCall } from '../../flowchart/decide';
import type { ActionOf, ActorOf, AnyCharted, Charted, InputOf } from '../../flowchart/names';
import type { Call } from '../../flowchart/transition';
import { fireAndSave } from '../../mixin/fire';
import type { Binding } from '../binding';
import { storedNote } from '../note';
import { selectByKey } from '../rows/select-by-key';
import type { Store } from '../store';
import { bareMoves, movePage, type RawRow } from './bulk-page';
import { nextPage, type Where } from './pages';

const PAGE = 500;
const KEPT_ERRORS = 100;

export interface BulkCounts {
  readonly moved: number;
  /** The conditions refused, or the action does not start in the row's state. */
  readonly refused: number;
  /** Someone else moved the row first. */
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
  readonly where?: FindOptionsWhere<T> | FindOptionsWhere<T>[];
  readonly input?: InputOf<T, A>;
  /** Called after each page, with the counts so far. */
  readonly onProgress?: (counts: BulkCounts) => unknown;
  /** Stops before the next row. The call then resolves with what was done. */
  readonly signal?: AbortSignal;
}

interface Job {
  readonly store: Store;
  readonly binding: Binding;
  readonly action: Action;
  readonly call: Call & { readonly manager: EntityManager };
  readonly signal: AbortSignal | undefined;
  readonly counts: { -readonly [Name in keyof BulkCounts]: number };
  readonly errors: BulkResult['errors'][number][];
}

async function moveOne({ binding, action, call, counts, errors }: Job, entity: object): Promise<void> {
  try {
    counts[(await fireAndSave(entity, action.name, call)) ? 'moved' : 'refused']++;
  } catch (error) {
    if (error instanceof InvalidTransition && error.action === action.name) counts.refused++;
    else if (error instanceof StaleState || error instanceof TransactionConflict) counts.conflicted++;
    else if (++counts.failed <= KEPT_ERRORS)
      errors.push({ id: binding.metadata.getEntityIdMixedMap(entity), error });
  }
}

async function moveEach(job: Job, keys: readonly string[]): Promise<void> {
  const { store, binding, call, counts, signal } = job;
  const entities = await store.transactions.read(
    ({ manager }) => selectByKey(manager, binding.shape, keys),
    call.manager,
  );
  for (const key of keys) {
    if (signal?.aborted) return;
    const entity = entities.get(key);
    if (entity) await moveOne(job, entity);
    else counts.conflicted++;
  }
}

/** Resolves false if the page has to go row by row, as when one of its rows breaks a constraint. */
async function moveAtOnce(
  { store, binding, action, call, counts }: Job,
  page: readonly RawRow[],
): Promise<boolean> {
  const moves = bareMoves(store, binding, action);
  if (!moves) return false;
  const done = await movePage(store, binding, action, moves, page, await checkCall(action, call)).catch(
    () => undefined,
  );
  if (!done) return false;
  for (const name of ['moved', 'refused', 'conflicted'] as const) counts[name] += done[name];
  return true;
}

export async function bulk(
  store: Store,
  type: unknown,
  name: string,
  options: BulkOptions,
): Promise<BulkResult> {
  const binding = store.catalog.require(type);
  const action = binding.model.action(name);
  const { by, input, note, signal, onProgress, manager = store.dataSource.manager } = options;
  const call = { by, input, note, manager };
  // What is wrong for every row is refused once.
  await checkCall(action, call);
  storedNote(note);
  const counts = { moved: 0, refused: 0, conflicted: 0, failed: 0 };
  const job: Job = { store, binding, action, call, signal, counts, errors: [] };
  const { shape } = binding;
  const { column } = binding.stateField(action.chart);

  let after: unknown[] | undefined;
  while (!signal?.aborted) {
    const page = await store.transactions.read((runner) => {
      const query = nextPage(runner.manager, shape, options.where as Where, after, PAGE);
      return query
        .addSelect(`${query.alias}.${column.propertyPath}`, column.databaseName)
        .getRawMany<RawRow>();
    }, manager);
    if (page.length === 0) break;
    if (!(await moveAtOnce(job, page)))
      await moveEach(
        job,
        page.map((row) => shape.key.ofRecord(row) as string),
      );
    await onProgress?.({ ...counts });
    if (page.length < PAGE) break;
    after = shape.key.columns.map(({ databaseName }) => page.at(-1)?.[databaseName]);
  }
  return { ...counts, errors: job.errors };
}
