import type { Flow, WorkFigures } from 'typeorm-flowchart';
import { Incident, SERVICE_LEVELS } from './entities';

const HOUR = 3_600_000;
const GROUPS_SHOWN = 5;
/** A log need not be in order of time, so the clock may stand before an incident's end. */
const END_OF_TIME = new Date('9999-12-31');

const line = ([name = '', ...cells]: string[]): string =>
  name.padEnd(16) + cells.map((cell) => cell.padStart(10)).join('');

function row(name: string, { completed, met, missed, median, p90 }: WorkFigures): string {
  const hours = (time: number | null): string => (time === null ? '-' : `${(time / HOUR).toFixed(1)} h`);
  const counts = [completed, met, missed].map((count) => count.toLocaleString('en-US'));
  // A log's text must not break the table, or steer the terminal.
  return line([name.replace(/\p{Cc}+/gu, ' '), ...counts, hours(median), hours(p90)]);
}

/** Closed incidents against their deadlines, by priority and for the busiest groups. */
export async function slaReport(flow: Flow): Promise<string> {
  const byPriority = await flow.work.report({ entity: Incident, to: END_OF_TIME, by: 'priority' });
  const byGroup = await flow.work.report({ entity: Incident, to: END_OF_TIME, by: 'group' });
  const levels = byPriority.breakdown.sort((left, right) => right.priority - left.priority);
  const nameOf = (priority: number): string =>
    SERVICE_LEVELS.find((level) => level.priority === priority)?.name ?? 'No priority';
  return [
    line(['SLA', 'closed', 'met', 'missed', 'median', 'p90']),
    row('All', byPriority),
    ...levels.map((figures) => row(nameOf(figures.priority), figures)),
    ...byGroup.breakdown.slice(0, GROUPS_SHOWN).map((figures) => row(figures.group ?? 'No group', figures)),
  ].join('\n');
}
