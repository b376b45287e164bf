import { type EntityManager, MoreThan } from 'typeorm';
import type { Flow } from 'typeorm-flowchart';
import { Incident, Rejection } from './entities';

export interface Totals {
  incidents: number;
  moves: number;
  refused: number;
  skipped: number;
  assignments: number;
  states: Record<string, number>;
}

/** Counts what a replay left in the database. */
export async function readTotals(flow: Flow, manager: EntityManager): Promise<Totals> {
  const totals: Totals = {
    incidents: 0,
    moves: 0,
    refused: await manager.countBy(Rejection, { outcome: 'refused' }),
    skipped: await manager.countBy(Rejection, { outcome: 'skipped' }),
    assignments: 0,
    states: await flow.countByState(Incident),
  };

  for (let after = ''; ;) {
    const page = await manager.find(Incident, {
      where: { number: MoreThan(after) },
      order: { number: 'ASC' },
      take: 1000,
    });
    if (page.length === 0) return totals;
    for (const incident of page) {
      totals.incidents++;
      totals.moves += (await flow.history(incident)).filter(({ from }) => from !== null).length;
      totals.assignments += incident.workprocessor.delegateActions.handle.workOwnersTrace.length;
      after = incident.number;
    }
  }
}

export function formatTotals({ states, ...counts }: Totals): string {
  const list = (entries: [string, number][]): string =>
    entries.map(([name, count]) => `${count.toLocaleString('en-US')} ${name}`).join(', ');
  const reached = Object.entries(states).filter(([, count]) => count > 0);
  return `${list(Object.entries(counts))}\nAt the end: ${list(reached.sort(([, a], [, b]) => b - a)) || 'nothing'}`;
}
