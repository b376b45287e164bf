import { tracingChannel } from 'node:diagnostics_channel';
import { traced } from '../../flowchart/traced';
import type { Call } from '../../flowchart/transition';
import type { Firing } from '../../mixin/firing';
import type { Fields } from '../../mixin/entity-state';
import type { Store } from '../store';
import type { Transaction } from '../transactions/transaction';
import { planQuickMove, quickMove } from './quick-move/quick-move';
import { fireAndSave } from './saving-form';

/** What `tracingChannel('typeorm-flowchart:transition')` publishes. Its `result` says whether it moved. */
export interface TransitionTrace {
  readonly entity: object;
  readonly className: string;
  readonly chart: string | null;
  readonly action: string;
  readonly from: unknown;
  readonly stateColumn: string;
}

const channel = tracingChannel<unknown, TransitionTrace>('typeorm-flowchart:transition');

function move(store: Store, firing: Firing, call: Call, locked?: Transaction): Promise<boolean> {
  const plan = locked ? undefined : planQuickMove(store, firing, call);
  if (!plan) return fireAndSave(store, firing, call, locked);
  return quickMove(store, plan).then((moved) => moved || fireAndSave(store, firing, call));
}

/** The saving form of an action. `locked` is as for `fireAndSave`. */
export function saveTransition(
  store: Store,
  firing: Firing,
  call: Call,
  locked?: Transaction,
): Promise<boolean> {
  if (!channel.start.hasSubscribers && !channel.asyncEnd.hasSubscribers)
    return move(store, firing, call, locked);
  const { entity, action } = firing;
  const { className, name, stateColumn, stateByValue } = action.chart;
  const value = (entity as Fields)[stateColumn];
  const trace = {
    entity,
    className,
    chart: name || null,
    action: action.name,
    from: stateByValue.get(value)?.name ?? value,
    stateColumn,
  };
  return traced(channel, () => move(store, firing, call, locked), trace);
}
