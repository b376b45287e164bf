import { ChainTooLong, WriteIgnored } from '../../errors';
import { type Action, type Chart, hasLiveTimer } from '../../flowchart/chart';
import { entityStateOf } from '../../mixin/entity-state';
import { CHAIN_LIMIT, Firing } from '../../mixin/firing';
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

function automaticFrom(chart: Chart, value: unknown): Action[] {
  const state = chart.stateByValue.get(value);
  return chart.automatic.filter(({ rulesFrom }) => state && rulesFrom.has(state));
}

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

/** Makes the first automatic move whose conditions pass, and resolves its action. */
async function moveOnce(
  store: Store,
  transaction: Transaction,
  binding: Binding,
  entity: object,
): Promise<Action | undefined> {
  for (const action of binding.model.charts.flatMap((chart) =>
    automaticFrom(chart, currentState(entity, chart)),
  )) {
    const form = new SavingForm(store, transaction, new EntityWrite(binding, entity));
    const firing = new Firing(entity, entityStateOf(entity), action, undefined);
    firing.isAutomatic = true;
    const move = async (): Promise<boolean> =>
      (await form.fire(firing, {})) && (await form.save(false), true);
    if (await traceTransition(firing, move).finally(() => firing.end())) return action;
  }
  return undefined;
}

async function follow(
  store: Store,
  transaction: Transaction,
  binding: Binding,
  entity: object,
): Promise<void> {
  const entityState = entityStateOf(entity);
  const { firing } = entityState;
  following.add(entity);
  // The action that was saved is over, though its call has yet to return.
  entityState.firing = undefined;
  try {
    for (let length = 1; entityState.snapshot && !binding.deletedAt?.read(entity); length++) {
      if (isLive(binding.model)) await askLiveSettings(store, transaction, binding, entity);
      const action = await moveOnce(store, transaction, binding, entity);
      if (!action) return;
      if (length > CHAIN_LIMIT) throw new ChainTooLong(binding.model.name, action.name, CHAIN_LIMIT);
    }
  } finally {
    entityState.firing = firing;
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
  const [own, copied] = [entityStateOf(entity), entityStateOf(copy)];
  const before = binding.shape.snapshot(copy);
  await follow(store, transaction, store.catalog.require(copy), copy);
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
