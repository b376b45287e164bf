import type { EntityManager } from 'typeorm';
import { TransitionInProgress } from '../../errors';
import type { Chart } from '../../flowchart/chart';
import type { Call } from '../../flowchart/transition';
import { type Firing, setPrevious } from '../../mixin/firing';
import { currentState } from '../../mixin/members';
import type { Binding } from '../binding';
import type { Store } from '../store';
import type { Transaction } from '../transactions/transaction';
import { chartedAmong, reachedBy } from './cascade';
import { compare, expectedVersion } from './compare';
import { EntityWrite } from './entity-write';
import { holdInstances } from './instance-lock';
import { lockRows } from './lock-rows';
import { isBeingWritten, persist } from './persist';
import { declaredState } from './plan-steps';
import { refresh } from './refresh';
import { validateEntity } from './validate-entity';

/** Taking those that it cascades to later would let two saves wait for each other. */
function instancesOf({ catalog }: Store, { metadata }: Binding, entity: object): object[] {
  if (metadata.relations.length === 0) return [entity];
  return chartedAmong(catalog, reachedBy(catalog, 'save', [[entity, metadata]]));
}

/** Runs `work` in a transaction, with the instance to itself and a point to return it to. */
export function withWrite<T>(
  store: Store,
  entity: object,
  manager: EntityManager | undefined,
  work: (write: EntityWrite) => Promise<T>,
  within?: Transaction,
): Promise<T> {
  const binding = store.catalog.require(entity);
  const body = (transaction: Transaction): Promise<T> => {
    const go = (): Promise<T> => work(new EntityWrite(transaction, binding, entity));
    return holdInstances(transaction, instancesOf(store, binding, entity))?.then(go) ?? go();
  };
  if (within) return body(within);
  return store.transactions.run(body, { manager, freshReads: store.hasFollowers(binding) });
}

/** An instance that was just loaded with a lock shows its row, unless a listener or the selection has come between. */
function adoptLock(write: EntityWrite): void {
  const { binding, entity, entityState } = write;
  if (!write.isUntouched || entityState.unloaded) return;
  const row: unknown[] = [];
  for (const field of binding.guarded) row[field.slot] = field.read(entity);
  if (binding.guarded.every(({ slot }) => row[slot] !== undefined)) write.row = row;
}

function save(store: Store, write: EntityWrite): Promise<void> {
  const { transaction, binding, entity } = write;
  const reached = reachedBy(store.catalog, 'save', [[entity, binding.metadata]]);
  // The prototype's method is TypeORM's own; the instance's is the wrapper that leads here.
  const native = (manager: EntityManager): Promise<unknown> =>
    (Object.getPrototypeOf(manager) as EntityManager).save.call(manager, binding.metadata.target, entity);
  return persist(store, transaction, reached, native, { own: write, direct: true });
}

async function claim(store: Store, write: EntityWrite, chart: Chart): Promise<void> {
  if (isBeingWritten(write.entity)) return;
  await lockRows(store, write.transaction.runner, [write]);
  compare(write, write.row ?? null, expectedVersion(write), chart);
}

/** `locked` is a transaction that has just loaded the entity with a lock, and that any error will roll back whole. */
export function fireAndSave(
  store: Store,
  firing: Firing,
  call: Call,
  locked?: Transaction,
): Promise<boolean> {
  const { chart } = firing.action;
  const move = async (write: EntityWrite): Promise<boolean> => {
    const { transaction } = write;
    if (locked) adoptLock(write);
    transaction.onLeave(() => firing.end());
    firing.manager = transaction.manager;
    let claimed: Promise<void> | undefined;
    firing.saver = {
      services: store.services,
      claim: () => (claimed ??= claim(store, write, chart)),
      encloses: () => transaction.context.enclosesCaller(),
    };
    if (chart.lock && !locked && !isBeingWritten(write.entity)) await refresh(store, write);
    if (!(await firing.run(call))) return false;
    await validateEntity(write, store.validation);
    await save(store, write);
    return true;
  };
  return withWrite(store, firing.entity, call.manager, move, locked);
}

export function assignAndSave(store: Store, entity: object, assign: () => void, call: Call): Promise<void> {
  return withWrite(store, entity, call.manager, async (write) => {
    assign();
    await validateEntity(write, store.validation);
    await save(store, write);
  });
}

/** Sets a state with no condition or hook, and records it. */
export function forceState(
  store: Store,
  entity: object,
  chart: Chart,
  state: unknown,
  call: Call,
): Promise<void> {
  const to = declaredState(chart, state ?? String(state));
  return withWrite(store, entity, call.manager, async (write) => {
    const { binding, entityState } = write;
    if (entityState.firing?.folding)
      throw new TransitionInProgress(chart.className, 'forceState', entityState.firing.action.name);
    const from = currentState(entity, chart);
    await claim(store, write, chart);
    binding.stateField(chart).set(entity, to.name);
    setPrevious(entityState, chart, from);
    write.forced = { chart, by: call.by, note: call.note };
    await save(store, write);
  });
}
