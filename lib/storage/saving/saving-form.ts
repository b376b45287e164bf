import type { EntityManager } from 'typeorm';
import { TransitionInProgress } from '../../errors';
import type { Chart } from '../../flowchart/chart';
import type { Call } from '../../flowchart/transition';
import { type Firing, setPrevious } from '../../mixin/firing';
import { currentState } from '../../mixin/members';
import type { Store } from '../store';
import { reachedBy } from './cascade';
import { compare, expectedVersion } from './compare';
import { EntityWrite } from './entity-write';
import { holdInstance } from './instance-lock';
import { lockRows } from './lock-rows';
import { isBeingWritten, persist } from './persist';
import { declaredState } from './plan-steps';
import { refresh } from './refresh';
import { validateEntity } from './validate-entity';

/** Runs `work` in a transaction, with the instance to itself and a point to return it to. */
export function withWrite<T>(
  store: Store,
  entity: object,
  manager: EntityManager | undefined,
  work: (write: EntityWrite) => Promise<T>,
): Promise<T> {
  const binding = store.catalog.require(entity);
  return store.transactions.run(
    async (transaction) => {
      await holdInstance(transaction, entity);
      return await work(new EntityWrite(transaction, binding, entity));
    },
    { manager, freshReads: store.hasFollowers(binding) },
  );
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

export function fireAndSave(store: Store, firing: Firing, call: Call): Promise<boolean> {
  const { chart } = firing.action;
  return withWrite(store, firing.entity, call.manager, async (write) => {
    const { transaction } = write;
    transaction.onLeave(() => firing.end());
    firing.manager = transaction.manager;
    let claimed: Promise<void> | undefined;
    firing.saver = {
      services: store.services,
      claim: () => (claimed ??= claim(store, write, chart)),
      encloses: () => transaction.scope.enclosesCaller(),
    };
    if (chart.lock && !isBeingWritten(write.entity)) await refresh(store, write);
    if (!(await firing.run(call))) return false;
    await validateEntity(write);
    await save(store, write);
    return true;
  });
}

export function assignAndSave(store: Store, entity: object, assign: () => void, call: Call): Promise<void> {
  return withWrite(store, entity, call.manager, async (write) => {
    assign();
    await validateEntity(write);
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
    const { binding, memory } = write;
    if (memory.firing?.folding)
      throw new TransitionInProgress(chart.className, 'forceState', memory.firing.action.name);
    const from = currentState(entity, chart);
    await claim(store, write, chart);
    binding.stateField(chart).set(entity, to.name);
    setPrevious(memory, chart, from);
    write.forced = { chart, by: call.by, note: call.note };
    await save(store, write);
  });
}
