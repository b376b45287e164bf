import { setImmediate } from 'node:timers/promises';
import type { EntityManager } from 'typeorm';
import { InvalidTransition, StaleState, TransactionConflict } from '../../errors';
import { type Action, stateOfValue } from '../../flowchart/chart';
import { checkCall } from '../../flowchart/decide';
import type { State } from '../../flowchart/names';
import type { Call } from '../../flowchart/transition';
import { fireAndSave } from '../../mixin/fire';
import { type Fields, entityStateOf } from '../../mixin/entity-state';
import type { Binding } from '../binding';
import { storedNote } from '../note';
import { selectByKey } from '../rows/select-by-key';
import type { Store } from '../store';
import { chunksOf, groupBy } from '../tables/chunks';
import { type BulkCounts, type BulkOptions, type BulkResult, checkBulkOptions } from './bulk-options';
import { moveRows, unloadedMove } from './bulk-page';
import { idOf, type ListedRow, pagesOf } from './pages';

export type { BulkCounts, BulkOptions, BulkResult };

/** Few, since an entity may be large, and goes stale while those before it move. */
const LOADED_AT_ONCE = 100;
const KEPT_ERRORS = 100;

interface Job {
  readonly store: Store;
  readonly binding: Binding;
  readonly action: Action;
  readonly call: Call & { readonly manager: EntityManager };
  /** The same, with its input as the action's schema gives it back. */
  readonly checked: Call;
  readonly signal: AbortSignal | undefined;
  readonly counts: { -readonly [Name in keyof BulkCounts]: number };
  readonly errors: BulkResult['errors'][number][];
}

async function moveOne(job: Job, entity: object, listed: State): Promise<keyof BulkCounts> {
  const { chart, name, rulesFrom } = entityStateOf(entity).model.action(job.action.name);
  const value = (entity as Fields)[chart.stateColumn];
  if (stateOfValue(chart, value) !== listed) return 'conflicted';
  const from = chart.stateByValue.get(value);
  // Settled here, since an InvalidTransition from below may be that of another entity, fired by a hook.
  if (from && !rulesFrom.has(from)) return 'refused';
  try {
    return (await fireAndSave(entity, name, job.call)) ? 'moved' : 'refused';
  } catch (error) {
    const movedBeforeLock =
      chart.lock &&
      error instanceof InvalidTransition &&
      error.className === chart.className &&
      error.action === name;
    if (movedBeforeLock || error instanceof StaleState || error instanceof TransactionConflict)
      return 'conflicted';
    if (job.errors.length < KEPT_ERRORS)
      job.errors.push({ id: job.binding.metadata.getEntityIdMixedMap(entity), error });
    return 'failed';
  }
}

async function moveEach(job: Job, rows: readonly ListedRow[]): Promise<void> {
  const { store, binding, call, counts, signal } = job;
  for (const chunk of chunksOf(rows, LOADED_AT_ONCE)) {
    const states = new Map(chunk.map((row) => [idOf(binding, row), row.state]));
    const entities = await store.transactions.read(
      ({ manager }) => selectByKey(manager, binding.shape, states.keys()),
      call.manager,
    );
    for (const [id, state] of states) {
      if (signal?.aborted) return;
      const entity = entities.get(id);
      counts[entity ? await moveOne(job, entity, state) : 'conflicted']++;
    }
    await setImmediate();
  }
}

/** Deals with rows of one state without loading them. Resolves false if they have to go one by one. */
async function moveAtOnce(job: Job, state: State, rows: readonly ListedRow[]): Promise<boolean> {
  const { store, binding, action, counts } = job;
  const from = action.chart.stateByValue.get(state);
  // A child class may have a chart of its own.
  if (!from || binding.metadata.childEntityMetadatas.length > 0) return false;
  if (!action.rulesFrom.has(from)) {
    counts.refused += rows.length;
    return true;
  }
  const move = unloadedMove(store, binding, action, from);
  // If one row breaks a constraint, going one by one tells which, and lets the others move.
  const moved = move && (await moveRows(store, binding, move, rows, job.checked).catch(() => undefined));
  if (moved === undefined) return false;
  counts.moved += moved;
  counts.conflicted += rows.length - moved;
  return true;
}

async function movePage(job: Job, page: readonly ListedRow[]): Promise<void> {
  const left = new Set<State>();
  for (const [state, rows] of groupBy(page, (row) => row.state)) {
    if (job.signal?.aborted) return;
    if (!(await moveAtOnce(job, state, rows))) left.add(state);
  }
  await moveEach(
    job,
    page.filter(({ state }) => left.has(state)),
  );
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
  checkBulkOptions(store, options);
  storedNote(note);
  store.references.ofEntity(binding.model.workchart?.owners ?? [], by);
  const checked = await checkCall(action, call);
  const counts = { moved: 0, refused: 0, conflicted: 0, failed: 0 };
  const job: Job = { store, binding, action, call, checked, signal, counts, errors: [] };

  for await (const page of pagesOf(store, binding, action.chart, {
    where: options.where,
    manager,
  })) {
    await movePage(job, page);
    await onProgress?.({ ...counts });
    // better-sqlite3 never waits, so timers and requests would stand still until the last row.
    await setImmediate();
    if (signal?.aborted) break;
  }
  return { ...counts, errors: job.errors };
}
