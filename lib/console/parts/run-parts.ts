import { humanize } from '../views/labels';
import type { RequestContext } from '../request-context';
import { badge, type Tone, tabs } from './blocks';
import type { Content, Html } from './html';

const TONES: Readonly<Record<string, Tone>> = {
  running: 'info',
  waiting: 'info',
  scheduled: 'info',
  paused: 'warn',
  undone: 'warn',
  failed: 'bad',
  completed: 'good',
};

/** Of a run, a step or a job. */
export const statusBadge = (status: string): Html => badge(humanize(status), TONES[status]);

/** The end of an id, as its start is the time and alike in neighbours. */
export const shortId = (id: string): string => id.slice(-8);

/** A link for each status of a list. `undefined` stands for all. */
export function statusTabs(
  context: RequestContext,
  path: string,
  statuses: readonly (string | undefined)[],
  { status: chosen, ...filter }: Readonly<Record<string, string | undefined>>,
): Content {
  return tabs(
    'Status',
    statuses.map((status) => ({
      label: humanize(status ?? 'all'),
      href: context.href(path, { ...filter, status }),
      current: status === chosen,
    })),
  );
}
