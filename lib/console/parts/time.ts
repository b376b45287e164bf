import { DateTime } from 'luxon';
import { TIME_FORMAT } from '../assets/script';
import type { RequestContext } from '../request-context';
import { attributes, type Html, html } from './html';

const UNITS = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
] as const;

/** In the largest unit that fits, and the next where that matters: "3 h 20 min", "12 d". */
export function span(milliseconds: number): string {
  const first = UNITS.findIndex(([, size]) => milliseconds >= size);
  const [unit, next] = [UNITS[first], UNITS[first + 1]];
  if (!unit) return `${Math.round(milliseconds)} ms`;
  const count = Math.floor(milliseconds / unit[1]);
  const rest = next && first < 2 && count < 10 ? Math.floor((milliseconds % unit[1]) / next[1]) : 0;
  return `${count} ${unit[0]}${rest > 0 ? ` ${rest} ${next?.[0]}` : ''}`;
}

export function relative({ now }: RequestContext, at: Date): string {
  const ahead = at.getTime() - now.getTime();
  if (Math.abs(ahead) < 1000) return 'now';
  return ahead > 0 ? `in ${span(ahead)}` : `${span(-ahead)} ago`;
}

export function time({ zone, now }: RequestContext, at: Date): Html {
  const year = at.getUTCFullYear() !== now.getUTCFullYear();
  const format = { ...TIME_FORMAT, ...(year && { year: 'numeric' as const }) };
  const text = DateTime.fromJSDate(at, { zone }).toLocaleString(format, { locale: 'en-GB' });
  return html`<time ${attributes({ datetime: at.toISOString(), 'data-year': year })}>${text}</time>`;
}
