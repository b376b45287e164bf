import { InvalidArgument } from '../errors';
import type { Call } from '../flowchart/transition';
import { history, type HistoryOptions, stateAt, timeInStates } from '../storage/history/timeline';
import { bulk, type BulkOptions } from '../storage/queries/bulk';
import { checkCharts } from '../storage/queries/check-charts';
import { countByState, type CountOptions } from '../storage/queries/count-by-state';
import { forceState } from '../storage/saving/saving-form';
import type { Store } from '../storage/store';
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
  | 'on'
>;

const EVENTS = ['transition', 'work', 'job', 'run'];

/** The calls that storage answers. Storage knows states only as values, so their types are put on here. */
export function coreCalls(store: Store): CoreCalls {
  return {
    dataSource: store.dataSource,
    history: (entity: object, options: HistoryOptions = {}) => history(store, entity, options),
    stateAt: (entity: object, date: Date, options: HistoryOptions = {}) =>
      stateAt(store, entity, date, options),
    timeInStates: (entity: object, options: HistoryOptions = {}) => timeInStates(store, entity, options),
    countByState: (type: unknown, options: CountOptions = {}) => countByState(store, type, options),
    bulk: (type: unknown, action: string, options: BulkOptions = {}) => bulk(store, type, action, options),
    async forceState(entity: object, state: unknown, call: Call & HistoryOptions = {}) {
      await forceState(store, entity, store.catalog.require(entity).model.chart(call.chart), state, call);
    },
    check: () => checkCharts(store),
    on(event: string, listener: (event: never) => unknown) {
      if (EVENTS.includes(event) && typeof listener === 'function') return store.events.on(event, listener);
      throw new InvalidArgument(`flow.on takes one of ${EVENTS.join(', ')}, and a function.`);
    },
  } as unknown as CoreCalls;
}
