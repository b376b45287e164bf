import { tracingChannel } from 'node:diagnostics_channel';
import { traced } from '../../flowchart/traced';
import type { Firing } from '../../mixin/firing';
import type { Fields } from '../../mixin/entity-state';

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

export const isTraced = (): boolean => channel.start.hasSubscribers || channel.asyncEnd.hasSubscribers;

/** Publishes a saved move, which `move` makes. */
export function traceTransition(firing: Firing, move: () => Promise<boolean>): Promise<boolean> {
  if (!isTraced()) return move();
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
  return traced(channel, move, trace);
}
