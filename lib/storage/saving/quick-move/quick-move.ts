import type { Call } from '../../../flowchart/transition';
import { type Firing, setPrevious } from '../../../mixin/firing';
import type { Binding } from '../../binding';
import type { StoredMove } from '../../change';
import type { Wire } from '../../dialects/wire';
import { announceMove } from '../../history/announce-move';
import { historyRow } from '../../history/history-row';
import type { Snapshot } from '../../rows/row-shape';
import { hydrate, storedValue } from '../../rows/row-sql';
import type { Store } from '../../store';
import type { AfterCommit } from '../../transactions/journal';
import { translated } from '../../transactions/connection-state';
import { TransactionContext } from '../../transactions/transaction-context';
import { holdInstance } from '../instance-lock';
import { bareMove } from './eligibility';
import { historyValues, statementsFor } from './statements';
import { swap } from './swap';

export interface QuickMove {
  readonly binding: Binding;
  readonly firing: Firing;
  readonly snapshot: Snapshot;
  readonly move: StoredMove;
}

/** Nothing that a quick move starts can call back into it. */
const NO_CONTEXT = { enclosesCaller: (): boolean => false };

function isUnchanged({ shape }: Binding, { entity, entityState }: Firing, snapshot: Snapshot): boolean {
  if (entityState.unsaved || entityState.unloaded || shape.key.of(entity) === undefined) return false;
  if (
    shape.version &&
    (typeof snapshot[shape.version.slot] !== 'number' || snapshot[shape.staleVersionSlot] !== undefined)
  )
    return false;
  const cascades = shape.relations.some(
    (field) => (field.relation.isCascadeInsert || field.relation.isCascadeUpdate) && field.read(entity),
  );
  return !cascades && shape.isSameRow(entity, snapshot) && !shape.hasChanges(entity, snapshot);
}

/** Undefined unless the call is a bare move of an unchanged copy, outside any transaction. */
export function planQuickMove(store: Store, firing: Firing, call: Call): QuickMove | undefined {
  const { action, entityState, entity } = firing;
  const binding = store.catalog.require(entity);
  const snapshot = entityState.snapshot as Snapshot | undefined;
  const held = snapshot?.[binding.stateField(action.chart).slot];
  if (!snapshot || held === undefined || held === null || action.input) return undefined;
  // One statement commits by itself, also after its caller has been told that it failed.
  if (store.dialect.abandonsStatements?.(store.dataSource.options)) return undefined;
  const move = bareMove(store, binding, action, action.chart.stateByValue.get(held));
  if (!move || !isUnchanged(binding, firing, snapshot) || store.transactions.joined(call.manager))
    return undefined;
  return {
    binding,
    firing,
    snapshot,
    move: { ...move, by: call.by ?? undefined, note: call.note, input: call.input },
  };
}

/** Touches the instance only once the move has committed, so there is nothing to undo. */
async function write(
  store: Store,
  wire: Wire,
  { binding, firing: { entity, entityState }, snapshot, move }: QuickMove,
  at: Date,
): Promise<boolean> {
  const { chart, to } = move;
  const { shape } = binding;
  const { version } = shape;
  const field = binding.stateField(chart);
  const statements = statementsFor(store, binding, chart);
  const key = shape.key.parameters(entity);
  const update = [
    storedValue(store, field, to.name),
    ...key,
    storedValue(store, field, snapshot[field.slot]),
  ];
  if (version) update.push(snapshot[version.slot]);
  const history = chart.history
    ? historyValues(historyRow(store, binding, shape.key.stored(entity), move, at))
    : [];
  const record = await swap(wire, store.dialect, { statements, update, history, key });
  if (!record) return false;

  const settled = [...snapshot];
  const settle = (column: typeof field, value: unknown): void => {
    column.set(entity, value);
    settled[column.slot] = column.print(entity);
  };
  settle(field, to.name);
  if (version) settle(version, (snapshot[version.slot] as number) + 1);
  const { updatedAt } = statements;
  if (updatedAt) settle(updatedAt, hydrate(store, [updatedAt], record)[updatedAt.slot]);
  entityState.snapshot = settled;
  setPrevious(entityState, chart, move.from as NonNullable<StoredMove['from']>);
  return true;
}

/** Resolves false, having changed nothing, if the row or the instance was not as planned: the full path tells why. */
export async function quickMove(store: Store, plan: QuickMove): Promise<boolean> {
  const { dataSource, dialect, transactions } = store;
  const { firing, snapshot } = plan;
  const { entity, entityState } = firing;
  // Only a subscriber could reach this runner's manager, and making and wrapping one costs more than the rest of the move.
  const isPrivate = !dialect.singleConnection && dataSource.subscribers.length === 0;
  const runner =
    isPrivate || dialect.singleConnection
      ? dataSource.driver.createQueryRunner('master')
      : dataSource.createQueryRunner();
  const connection = isPrivate ? undefined : transactions.connectionOf(runner);
  const lock =
    connection && dialect.singleConnection
      ? await connection.acquireLock(connection.contextFor(undefined, TransactionContext.current()))
      : undefined;
  let letGo: (() => void) | undefined;
  let at: Date;
  try {
    // The connection comes before the instance, as in every save, or the two could wait for each other.
    if (!lock) await runner.connect();
    const waiting = holdInstance(
      { context: NO_CONTEXT, onLeave: (callback) => void (letGo = callback) },
      entity,
    );
    if (waiting) await waiting;
    if (connection?.journal.active || entityState.snapshot !== snapshot || entityState.unsaved) return false;
    at = store.now();
    if (!(await write(store, connection?.wire ?? store.wireOf(runner), plan, at))) return false;
    firing.end();
  } catch (error) {
    throw translated(dialect, error);
  } finally {
    letGo?.();
    if (lock) lock.release();
    else await runner.release();
  }
  const due: AfterCommit[] = [];
  announceMove(store, { afterCommit: (hook) => void due.push(hook) }, entity, plan.move, at);
  if (due.length > 0) await transactions.runAfterCommit(due);
  return true;
}
