import { DateTime } from 'luxon';
import { readReport, type Report } from '../api/report-route';
import { malformed } from '../http/problem';
import type { RequestContext } from '../request-context';
import { text, type Values, whole } from '../routing/parameters';

export const DEFAULT_DAYS = 30;

export const PERIOD = {
  days: whole('How many days.', 1, 3660),
  until: text('The last day. Default: today.', 10),
};

export const isoDay = ({ zone }: RequestContext, at: Date): string =>
  DateTime.fromJSDate(at, { zone }).toISODate() ?? '';

/** The report of whole days in the reader's zone. */
export function reportOfDays(
  context: RequestContext,
  { days = DEFAULT_DAYS, until }: Values<typeof PERIOD>,
): Promise<Report> {
  const { zone, now } = context;
  const last = until
    ? DateTime.fromFormat(until, 'yyyy-MM-dd', { zone })
    : DateTime.fromJSDate(now, { zone });
  if (!last.isValid) throw malformed('"until" must be a date such as 2026-01-31.');
  const from = last.minus({ days: days - 1 }).startOf('day');
  return readReport(context, from.toJSDate(), last.endOf('day').toJSDate(), zone);
}
