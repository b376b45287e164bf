import { DateTime } from 'luxon';
import { TIME_FORMAT } from '../assets/script';
import { Language } from '../language';
import type { RequestContext } from '../request-context';
import { attributes, type Content, type Html, html } from './html';

const UNITS = [
  ['{count} d', 86_400_000],
  ['{count} h', 3_600_000],
  ['{count} min', 60_000],
  ['{count} s', 1000],
] as const;

/** In the largest unit that fits, and the next where that matters: "3 h 20 min", "12 d". */
export function span(milliseconds: number, { t } = new Language()): string {
  const first = UNITS.findIndex(([, size]) => milliseconds >= size);
  const [unit, next] = [UNITS[first], UNITS[first + 1]];
  if (!unit) return t('{count} ms', { count: Math.round(milliseconds) });
  const count = Math.floor(milliseconds / unit[1]);
  const rest = next && first < 2 && count < 10 ? Math.floor((milliseconds % unit[1]) / next[1]) : 0;
  return t(unit[0], { count }) + (next && rest > 0 ? ` ${t(next[0], { count: rest })}` : '');
}

export function relative({ now, t, language }: RequestContext, at: Date): string {
  const ahead = at.getTime() - now.getTime();
  if (Math.abs(ahead) < 1000) return t('now');
  return t(ahead > 0 ? 'in {time}' : '{time} ago', { time: span(Math.abs(ahead), language) });
}

export function time({ zone, now, language: { locale } }: RequestContext, at: Date): Html {
  const year = at.getUTCFullYear() !== now.getUTCFullYear();
  const format = { ...TIME_FORMAT, ...(year && { year: 'numeric' as const }) };
  const text = DateTime.fromJSDate(at, { zone }).toLocaleString(format, { locale });
  return html`<time ${attributes({ datetime: at.toISOString(), 'data-year': year })}>${text}</time>`;
}

export function day({ zone, language: { locale } }: RequestContext, at: Date): string {
  return DateTime.fromJSDate(at, { zone }).toLocaleString(DateTime.DATE_MED, { locale });
}

/** Dates that went through JSON are ISO text. Any other text stays as it is. */
export function textOrTime(context: RequestContext, text: string): Content {
  const isDay = /^\d{4}-\d\d-\d\d$/.test(text);
  if (!isDay && !/^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:\d\d)$/.test(text)) return text;
  const at = DateTime.fromISO(text, { zone: context.zone });
  if (!at.isValid) return text;
  return (isDay ? day : time)(context, at.toJSDate());
}
