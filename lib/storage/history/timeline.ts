import type { EntityManager } from 'typeorm';
import { InvalidArgument } from '../../errors';
import type { State } from '../../flowchart/names';
import type { Store } from '../store';
import { type HistoryEntry, historyRows, storedState, toEntries } from './read-history';

export interface HistoryOptions {
  readonly chart?: string;
  readonly manager?: EntityManager;
}

export function instantOf(name: string, value: unknown): number {
  const time = (value as Partial<Date> | null | undefined)?.getTime?.();
  if (time === undefined || Number.isNaN(time)) throw new InvalidArgument(`"${name}" must be a valid Date.`);
  return time;
}

/** Of every chart, unless one is named. An entity that was never saved has none. */
export async function history(
  store: Store,
  entity: object,
  { chart, manager }: HistoryOptions,
): Promise<HistoryEntry[]> {
  const binding = store.catalog.require(entity);
  const name = chart === undefined ? undefined : binding.model.chart(chart).name;
  if (binding.shape.key.of(entity) === undefined) return [];
  return await store.transactions.read(
    async (runner) => {
      const rows = await historyRows(store, runner, binding, entity);
      return await toEntries(
        store,
        runner,
        binding,
        rows.filter((row) => row.chart === (name ?? row.chart)),
      );
    },
    manager,
    store.tenancy.storedIn(binding, entity),
  );
}

async function stays(
  store: Store,
  entity: object,
  { chart, manager }: HistoryOptions,
): Promise<{ state: State; at: number }[]> {
  const binding = store.catalog.require(entity);
  const { name } = binding.model.chart(chart);
  if (binding.shape.key.of(entity) === undefined) return [];
  const rows = await store.transactions.read(
    (runner) => historyRows(store, runner, binding, entity),
    manager,
  );
  return rows
    .filter((row) => row.chart === name)
    .map(({ toState, at }) => ({ state: storedState(binding, name, toState), at }));
}

export async function stateAt(
  store: Store,
  entity: object,
  date: Date,
  options: HistoryOptions,
): Promise<State | null> {
  const time = instantOf('date', date);
  return (await stays(store, entity, options)).findLast(({ at }) => at <= time)?.state ?? null;
}

export async function timeInStates(
  store: Store,
  entity: object,
  options: HistoryOptions,
): Promise<Record<string, number>> {
  const all = await stays(store, entity, options);
  const now = store.now().getTime();
  const totals = new Map<State, number>();
  all.forEach(({ state, at }, position) => {
    // The clocks of two machines may disagree.
    totals.set(state, (totals.get(state) ?? 0) + Math.max(0, (all[position + 1]?.at ?? now) - at));
  });
  return Object.fromEntries(totals);
}
