import { InvalidArgument } from '../errors';
import { checkOptions } from '../flowchart/check-options';
import type { Call } from '../flowchart/transition';
import { history, type HistoryOptions, stateAt, timeInStates } from '../storage/history/timeline';
import { bulk, type BulkOptions } from '../storage/saving/bulk';
import { countByState, type CountOptions } from '../storage/reading/count-by-state';
import { forceState } from '../storage/saving/saving-form';
import type { Store } from '../storage/store';
import { checkCharts } from '../upkeep/check-charts';
import { reconcile } from '../upkeep/reconcile';
import { rename } from '../upkeep/rename';
import type { ReconcileOptions, RenameOptions } from '../upkeep/types';
import type { Flow } from './flow';

type CoreCalls = Pick<
  Flow,
  | 'dataSource'
  | 'history'
  | 'stateAt'
  | 'timeInStates'
  | 'countByState'
  | 'bulk'
  | 'forceState'
  | 'check'
  | 'rename'
  | 'reconcile'
  | 'on'
>;

const EVENTS = ['transition', 'work', 'job', 'run'];

/** Checks the arguments of a call about one entity. */
function aboutOne(
  call: string,
  entity: unknown,
  options: HistoryOptions,
  more: string[] = [],
): HistoryOptions {
  if (typeof entity === 'function')
    throw new InvalidArgument(`flow.${call} takes an instance of ${entity.name}, not the class.`);
  checkOptions(`flow.${call}`, options, ['chart', 'manager', ...more]);
  return options;
}

/** The calls that storage answers. Storage knows states only as values, so their types are put on here. */
export function coreCalls(store: Store): CoreCalls {
  return {
    dataSource: store.dataSource,
    history: async (entity: object, options: HistoryOptions = {}) =>
      await history(store, entity, aboutOne('history', entity, options)),
    stateAt: async (entity: object, date: Date, options: HistoryOptions = {}) =>
      await stateAt(store, entity, date, aboutOne('stateAt', entity, options)),
    timeInStates: async (entity: object, options: HistoryOptions = {}) =>
      await timeInStates(store, entity, aboutOne('timeInStates', entity, options)),
    async countByState(type: unknown, options: CountOptions = {}) {
      checkOptions('flow.countByState', options, ['where', 'tenant', 'chart', 'manager']);
      return await countByState(store, type, options);
    },
    bulk: (type: unknown, action: string, options: BulkOptions = {}) => bulk(store, type, action, options),
    async forceState(entity: object, state: unknown, call: Call & HistoryOptions = {}) {
      aboutOne('forceState', entity, call, ['by', 'note']);
      await forceState(store, entity, store.catalog.require(entity).model.chart(call.chart), state, call);
    },
    check: () => checkCharts(store),
    rename: (type: unknown, options: RenameOptions) => rename(store, type, options),
    reconcile: (type: unknown, options: ReconcileOptions = {}) => reconcile(store, type, options),
    on(event: string, listener: (event: never) => unknown) {
      if (EVENTS.includes(event) && typeof listener === 'function') return store.events.on(event, listener);
      throw new InvalidArgument(`flow.on takes one of ${EVENTS.join(', ')}, and a function.`);
    },
  } as unknown as CoreCalls;
}
