import type { RequestContext } from '../request-context';
import { badge, type Tone, tabs } from './blocks';
import type { Content, Html } from './html';
import { refiltered } from './list';

const TONES: Readonly<Record<string, Tone>> = {
  running: 'info',
  waiting: 'info',
  scheduled: 'info',
  paused: 'warn',
  cancelling: 'warn',
  undone: 'warn',
  failed: 'bad',
  completed: 'good',
};

/** Of a run, a step or a job. */
export const statusBadge = ({ label }: RequestContext, status: string): Html =>
  badge(label(status), TONES[status]);

/** The end of an id, as its start is the time and alike in neighbours. */
export const shortId = (id: string): string => id.slice(-8);

/** A link for each status of a list. `undefined` stands for all. */
export function statusTabs(
  context: RequestContext,
  statuses: readonly (string | undefined)[],
  chosen: string | undefined,
): Content {
  return tabs(
    context.t('Status'),
    statuses.map((status) => ({
      label: context.label(status ?? 'all'),
      href: context.href(refiltered(context, { status })),
      current: status === chosen,
    })),
  );
}
