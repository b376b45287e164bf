import type { EntityManager } from 'typeorm';
import { TransitionInProgress } from '../../errors';
import type { Chart } from '../../flowchart/chart';
import type { Call, FlowServices } from '../../flowchart/transition';
import { type Firing, type Saver, setPrevious } from '../../mixin/firing';
import { currentState } from '../../mixin/members';
import type { Binding } from '../binding';
import { openChange } from '../changes/open-change';
import { storeChanges } from '../changes/store-changes';
import { checkpoint } from '../rows/checkpoint';
import { readBack } from '../rows/row-sql';
import { writesTo } from '../rows/written-tables';
import type { Store } from '../store';
import type { Transaction } from '../transactions/transaction';
import { saveNatively } from '../typeorm/internals';
import { chartedAmong, type Reached, reachedBy } from './cascade';
import { compare, expectedVersion } from './compare';
import { removalOf } from './describe-change';
import { EntityWrite } from './entity-write';
import { InnerChanges } from './inner-changes';
import { holdInstances } from './instance-lock';
import { lockRows } from './lock-rows';
import { persist } from './persist';
import { declaredState } from './plan-steps';
import { refresh } from './refresh';
import { isBeingSaved } from './run-natively';
import { validateEntity } from './validate-entity';

export function reachedFrom({ catalog }: Store, { metadata, shape }: Binding, entity: object): Reached[] {
  if (metadata.relations.length === 0)
    return [{ entity, shape, mayInsert: true, mayUpdate: true, isRoot: true }];
  return reachedBy(catalog, 'save', [[entity, metadata]]);
}

/** One call that changes an instance and saves it, inside its transaction. */
export class SavingForm implements Saver {
  readonly services: FlowServices;
  private readonly since: number;
  private chart: Chart | undefined;
  private locking: Promise<void> | undefined;
  private reading: Promise<unknown> | undefined;
  /** A condition or hook has written to the entity's table, so its row may be other than the lock showed. */
  private isTableWritten = false;

  constructor(
    private readonly store: Store,
    private readonly transaction: Transaction,
    readonly write: EntityWrite,
  ) {
    this.services = store.services;
    this.since = transaction.position;
    // A page's row was loaded under its lock.
    if (write.row && write.entityState.tasks && transaction.freshReads) this.reading = Promise.resolve();
  }

  get manager(): EntityManager {
    return this.transaction.manager;
  }

  encloses(): boolean {
    return this.transaction.context.enclosesCaller();
  }

  beforeHooks(): Promise<void> {
    return (this.locking ??= this.lock(this.chart));
  }

  async readWork(): Promise<void> {
    const { store, transaction, write } = this;
    if (isBeingSaved(write.entity)) return;
    await this.beforeHooks();
    if (write.row)
      await (this.reading ??= openChange(store, transaction, write.binding, write.entity, 'inbox'));
  }

  /** Locks the row, and throws StaleState if it has changed. `acting` is a chart whose move is still to be made. */
  async lock(acting?: Chart): Promise<void> {
    const { store, transaction, write } = this;
    if (isBeingSaved(write.entity)) return;
    if (write.row === undefined) await lockRows(store, transaction, [write]);
    compare(write, write.row ?? null, expectedVersion(write), acting);
  }

  /** Runs an action's conditions and hooks, and checks the result. Resolves whether there is a move to save. */
  async fire(firing: Firing, call: Call): Promise<boolean> {
    const { store, transaction, write } = this;
    const chart = (this.chart = firing.action.chart);
    transaction.onLeave(() => firing.end());
    firing.saver = this;
    if (chart.lock && !write.row && !isBeingSaved(write.entity)) {
      // Refreshing would hide from `optimistic` that the copy was stale.
      if (write.binding.model.optimistic) await this.lock(chart);
      await refresh(store, transaction, write);
    }
    const { context } = transaction;
    const { onStatement, tenant } = context;
    // A page holds the rows of many tenants, and a run that a hook launches takes that of its own row.
    context.tenant = store.tenancy.storedIn(write.binding, write.entity) ?? tenant;
    context.onStatement = (sql, connection) => {
      this.isTableWritten ||= writesTo(sql, [write.binding.metadata]);
      return onStatement?.(sql, connection);
    };
    const outcome = firing.run(call);
    const moved = typeof outcome === 'boolean' ? outcome : await outcome;
    context.onStatement = onStatement;
    context.tenant = tenant;
    if (!moved) return false;
    const validating = this.validate();
    if (validating) await validating;
    return true;
  }

  /** If an instance is both stale and invalid, the error reports that it is stale. */
  validate(): Promise<void> | undefined {
    const refuse = async (error: unknown): Promise<never> => {
      if (!this.locking) await this.lock();
      throw error;
    };
    try {
      return (validateEntity(this.write, this.store.validation) as Promise<void> | undefined)?.catch(refuse);
    } catch (error) {
      return refuse(error);
    }
  }

  /** `last` says that this save is the last thing that the transaction does. */
  save(last: boolean): Promise<unknown> {
    const { store, transaction, write, since } = this;
    const { binding, entity, rowId } = write;
    if (new InnerChanges(transaction, since).removalOf(binding, rowId) === 'remove')
      return this.saveRemoved(last);
    if (this.isTableWritten && write.previousRow && write.snapshot) return this.saveAfterHooks(last);
    const native = (manager: EntityManager): Promise<unknown> =>
      saveNatively(manager, binding.metadata.target, entity);
    return persist(store, transaction, reachedFrom(store, binding, entity), native, {
      own: write,
      since,
      last,
    });
  }

  private async saveAfterHooks(last: boolean): Promise<unknown> {
    const { store, transaction, write } = this;
    const [row] = await readBack(
      store,
      transaction,
      write.binding.shape,
      [write.entity],
      write.binding.guarded,
    );
    write.latest = row ?? undefined;
    this.isTableWritten = false;
    return await (row ? this.save(last) : this.saveRemoved(last));
  }

  private saveRemoved(last: boolean): Promise<unknown> {
    const { store, transaction, write } = this;
    return storeChanges(store, transaction, [removalOf(write, store.now())], { last });
  }
}

/** Runs `work` in a transaction, with the instance to itself and a point to return it to. */
function withForm<T>(
  store: Store,
  entity: object,
  { manager }: Call,
  work: (form: SavingForm) => Promise<T>,
): Promise<T> {
  const binding = store.catalog.require(entity);
  const body = (transaction: Transaction): Promise<T> => {
    const go = (): Promise<T> => {
      const write = new EntityWrite(binding, entity);
      transaction.onRollback(checkpoint(binding.shape, entity));
      return work(new SavingForm(store, transaction, write));
    };
    // Taking those that it cascades to later would let two saves wait for each other.
    const instances = chartedAmong(store.catalog, reachedFrom(store, binding, entity));
    return holdInstances(transaction, instances)?.then(go) ?? go();
  };
  const tenant = store.tenancy.storedIn(binding, entity);
  return store.transactions.run(body, {
    manager,
    deferred: true,
    freshReads: store.hasFollowers(binding),
    tenant,
  });
}

export function fireAndSave(store: Store, firing: Firing, call: Call): Promise<boolean> {
  return withForm(store, firing.entity, call, async (form) => {
    const moved = await form.fire(firing, call);
    if (moved) await form.save(true);
    return moved;
  });
}

export function assignAndSave(store: Store, entity: object, assign: () => void, call: Call): Promise<void> {
  return withForm(store, entity, call, async (form) => {
    assign();
    await form.validate();
    await form.save(true);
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
  return withForm(store, entity, call, async (form) => {
    const { write } = form;
    const { binding, entityState } = write;
    if (entityState.firing?.folding)
      throw new TransitionInProgress(chart.className, 'forceState', entityState.firing.action.name);
    const from = currentState(entity, chart);
    await form.lock(chart);
    binding.stateField(chart).set(entity, to.name);
    setPrevious(entityState, chart, from);
    write.forced = { chart, by: call.by, note: call.note };
    await form.save(true);
  });
}
