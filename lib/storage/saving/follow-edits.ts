import { WriteIgnored } from '../../errors';
import { hasLiveTimer } from '../../flowchart/chart';
import { automaticFrom, moveAutomatically } from '../../mixin/automatic';
import { entityStateOf } from '../../mixin/entity-state';
import type { Firing } from '../../mixin/firing';
import { currentState } from '../../mixin/members';
import type { Model } from '../../mixin/model';
import { refreshLive } from '../../workchart/refresh-live';
import type { Binding } from '../binding';
import type { Change } from '../changes/change';
import type { Extension } from '../changes/extension';
import { openChange } from '../changes/open-change';
import { storeChanges } from '../changes/store-changes';
import type { Snapshot } from '../rows/row-shape';
import { selectByKey } from '../rows/select-by-key';
import type { Store } from '../store';
import type { Transaction } from '../transactions/transaction';
import { adoptTasks } from '../work/load-work';
import { EntityWrite } from './entity-write';
import { refresh } from './refresh';
import { SavingForm } from './saving-form';
import { traceTransition } from './trace-transition';

/** The instances that are being looked at. Their automatic moves are saves too, and start no second look. */
const following = new WeakSet<object>();

const isLive = ({ rules, charts }: Model): boolean =>
  [...rules.delegates.values()].some(({ live }) => live) ||
  charts.some(({ states }) => states.some(hasLiveTimer));

/** It goes by the locked row, since a copy that has only edited a column may hold an old state. */
function mayMove({ binding, entity, moves, row }: Change): boolean {
  return binding.model.charts.some((chart) => {
    const field = binding.stateField(chart);
    const stored = row?.[field.slot] === undefined ? field.read(entity) : row[field.slot];
    return automaticFrom(chart, moves.findLast((move) => move.chart === chart)?.to.name ?? stored).length > 0;
  });
}

/** Conditions and hooks need an instance of the class with all of its columns. */
function isWhole({ shape, model }: Binding, entity: object): boolean {
  const { snapshot, unloaded } = entityStateOf(entity);
  const isLoaded = shape.columns.every(
    ({ column, slot }) => !column.isSelect || (snapshot as Snapshot | undefined)?.[slot] !== undefined,
  );
  return entity instanceof model.type && !unloaded && isLoaded;
}

async function askLiveSettings(
  store: Store,
  transaction: Transaction,
  binding: Binding,
  entity: object,
): Promise<void> {
  const { charts, name } = binding.model;
  const change = await openChange(store, transaction, binding, entity, 'live');
  const stateOf = (wanted: string): ReturnType<typeof currentState> | undefined => {
    const chart = charts.find((other) => other.name === wanted);
    return chart && currentState(entity, chart);
  };
  if (change.work) refreshLive(change.work.editor, stateOf);
  if (!(await storeChanges(store, transaction, [change]))) throw new WriteIgnored(name);
}

async function follow(
  store: Store,
  transaction: Transaction,
  binding: Binding,
  entity: object,
): Promise<void> {
  const fireAndSave = (firing: Firing): Promise<boolean> =>
    traceTransition(firing, async () => {
      const form = new SavingForm(store, transaction, new EntityWrite(binding, entity));
      const moved = await form.fire(firing, {});
      if (moved) await form.save(false);
      return moved;
    });
  following.add(entity);
  try {
    for (let made = 0; entityStateOf(entity).snapshot && !binding.deletedAt?.read(entity); made++) {
      if (isLive(binding.model)) await askLiveSettings(store, transaction, binding, entity);
      if (!(await moveAutomatically(entity, made, fireAndSave))) return;
    }
  } finally {
    following.delete(entity);
  }
}

/** Follows the edit on a whole copy, and gives the partial one what has changed of its own columns. */
async function followOnCopy(
  store: Store,
  transaction: Transaction,
  { binding, entity, id }: Change,
): Promise<void> {
  const [copy] = (await selectByKey(transaction.manager, binding.shape, [id])).values();
  if (!copy) return;
  const whole = store.catalog.require(copy);
  // A caller's snapshot may be older than the lock.
  if (!transaction.freshReads) await refresh(store, transaction, new EntityWrite(whole, copy));
  const [own, copied] = [entityStateOf(entity), entityStateOf(copy)];
  const before = binding.shape.snapshot(copy);
  await follow(store, transaction, whole, copy);
  const snapshot = [...(own.snapshot as Snapshot)];
  for (const field of binding.shape.columns) {
    if (!field.changed(copy, before) || snapshot[field.slot] === undefined) continue;
    field.set(entity, field.read(copy));
    snapshot[field.slot] = field.print(entity);
  }
  own.snapshot = snapshot;
  own.previous = copied.previous ?? own.previous;
  if (own.tasks && copied.storedTasks) adoptTasks(entity, copied.storedTasks);
}

/** After each edit, asks live settings and makes automatic moves, on the row as it now is and under its lock. */
export function followEdits(store: Store): Extension {
  const isEdit = ({ cause, entity }: Change): boolean => cause === 'edit' && !following.has(entity);
  return {
    follows: ({ model }) => model.followsEdits,
    followsMove: () => true,
    followsUpdate: isEdit,
    async afterWrite(transaction, change) {
      const { binding, entity, deleted } = change;
      if (deleted || !isEdit(change) || !(isLive(binding.model) || mayMove(change))) return;
      if (!isWhole(binding, entity)) return await followOnCopy(store, transaction, change);
      await refresh(store, transaction, new EntityWrite(binding, entity));
      await follow(store, transaction, binding, entity);
    },
  };
}
