import { WriteIgnored } from '../../errors';
import type { Action, Flowstate } from '../../flowchart/chart';
import { crossingOf, hasHooks } from '../../flowchart/crossing';
import { hasRules } from '../../flowchart/class-rules';
import { afterCommitHooks } from '../../mixin/after-commit';
import type { Binding } from '../binding';
import { Change, type OpenItems, type StoredMove } from '../changes/change';
import { mayTouchWork } from '../changes/extension';
import { storeChanges } from '../changes/store-changes';
import type { RowId } from '../rows/row-key';
import type { ColumnField, RowShape } from '../rows/row-shape';
import type { LockedRow } from '../rows/row-sql';
import { selectByKey } from '../rows/select-by-key';
import type { Store } from '../store';
import type { Transaction } from '../transactions/transaction';
import { hasListeners } from './listeners';
import { type Locked, lockEntities } from './lock-rows';

/** A locked row of a page. */
export interface PageRow {
  readonly id: string;
  /** As `find` loads it, or only its key. */
  readonly entity: object;
  readonly binding: Binding;
  /** Undefined where the row is of another class than was asked for, which may guard other columns. */
  readonly row: LockedRow | undefined;
  readonly open: OpenItems | undefined;
}

/** What one of the guarded columns of a page's row holds. */
export function valueIn({ row, entity }: PageRow, field: ColumnField | undefined): unknown {
  return field && (row ? row[field.slot] : field.read(entity));
}

export interface PageOptions {
  /** `forUpdate`, or `forUpdateSkipLocked`. */
  readonly lock: string;
  /** False gives entities that hold only their keys. */
  readonly loads: boolean;
}

/** Locks rows by their stored keys, and gives those that it got under the same texts. */
export async function lockPage(
  store: Store,
  transaction: Transaction,
  binding: Binding,
  ids: readonly string[],
  { lock, loads }: PageOptions,
): Promise<Map<string, PageRow>> {
  const { key } = binding.shape;
  const asked = [...new Set(ids)]
    .map((id) => ({ id, stub: key.stub(id) as object }))
    .filter(({ stub }) => stub);
  const stubs = asked.map(({ stub }) => stub);
  const readsItems = loads && store.hasFollowers(binding);
  const all = await lockEntities(store, transaction, binding, stubs, binding.guarded, lock, readsItems);
  const locked = asked
    .map(({ id, stub }, position) => ({
      given: id,
      stub,
      id: key.of(stub) as string,
      ...(all[position] as Locked),
    }))
    .filter(({ row }) => row);
  // Through the root of the table's classes, since a row's class may have changed.
  const root = store.catalog.subjectShape(binding.key) as RowShape;
  const entities = loads
    ? await selectByKey(
        transaction.manager,
        root,
        locked.map(({ id }) => id),
      )
    : undefined;
  const rows = new Map<string, PageRow>();
  for (const { given, stub, id, row, open } of locked) {
    const entity = entities ? entities.get(id) : stub;
    const own = store.catalog.find(entity?.constructor);
    if (!entity || !own) continue;
    if (given !== id) key.learnSpelling(entity, id, given);
    rows.set(
      given,
      own === binding
        ? { id, entity, binding, row: row ?? undefined, open }
        : { id, entity, binding: own, row: undefined, open: undefined },
    );
  }
  return rows;
}

/** The move that an action makes from a state, if no code would look at the entity, so that it need not be loaded. */
export function unloadedMove(
  store: Store,
  binding: Binding,
  action: Action,
  from: Flowstate,
): StoredMove | undefined {
  const { chart } = action;
  const { model, metadata, bareFields } = binding;
  const rule = action.rulesFrom.get(from)?.[0];
  const to = rule?.to[0];
  if (!rule || !to || to === from || rule.branch || rule.conditions.length > 0) return undefined;
  const move = { chart, action: action.name, rule, from: from.name, to };
  const isSeen =
    action.readsWork ||
    hasHooks(rule, crossingOf(from, to)) ||
    afterCommitHooks(move).length > 0 ||
    store.events.has('transition') ||
    hasRules(model.type) ||
    hasListeners(store, binding) ||
    mayTouchWork(binding, move) ||
    store.extensions.some(
      (one) => one.follows(binding) && one.followsMove(move) && (one.needsEntity?.(move) ?? true),
    );
  // Classes that share a table may have charts of their own.
  return isSeen || metadata.discriminatorColumn || !bareFields.has(binding.stateField(chart))
    ? undefined
    : move;
}

/** Stores an `unloadedMove` for rows that were found in its state, all or none. */
export async function moveUnloaded(
  store: Store,
  transaction: Transaction,
  move: StoredMove,
  rows: readonly PageRow[],
): Promise<void> {
  const at = store.now();
  const [steps, returning] = [[move], []];
  let settings;
  const changes = [];
  for (const { binding, entity, row } of rows) {
    const field = binding.stateField(move.chart);
    settings ??= [[field, field.parameter(move.to.name)] as const];
    const rowId = binding.shape.key.identify(entity) as RowId;
    const update = { binding, rowId, settings, advances: true, returning };
    const deleted = binding.isDeleted(row ?? []);
    changes.push(new Change(binding, entity, rowId, at, { kind: 'update', steps, deleted, row, update }));
  }
  if (!(await storeChanges(store, transaction, changes))) throw new WriteIgnored(move.chart.className);
}
