import { types } from 'node:util';
import type { Query, RequestContext } from '../request-context';
import { attributes, type Content, type Html, html } from './html';
import { textOrTime, time } from './time';

export type Tone = 'plain' | 'info' | 'good' | 'warn' | 'bad';

export const badge = (text: string, tone: Tone = 'plain'): Html =>
  html`<span class="badge ${tone}">${text}</span>`;

export const link = (context: RequestContext, text: Content, path: string, query?: Query): Html =>
  html`<a href="${context.href(path, query)}">${text}</a>`;

export const buttonLink = (context: RequestContext, text: string, path: string, query?: Query): Html =>
  html`<a class="button" href="${context.href(path, query)}">${text}</a>`;

export function card(title: string, body: Content, aside?: Content): Html {
  return html`<section class="card">
    <header>
      <h2>${title}</h2>
      ${aside && html`<span class="muted">${aside}</span>`}
    </header>
    ${body}
  </section>`;
}

const stack = (content: Content, place = ''): Html => html`<div class="stack ${place}">${content}</div>`;

/** `first` is the column that a phone and a keyboard come to first. */
export function columns(main: Content, side: Content, first: 'main' | 'side' = 'side'): Html {
  const both = [stack(main, 'main'), stack(side, 'side')];
  return html`<div class="columns">${first === 'main' ? both : both.reverse()}</div>`;
}

export function halves(left: Content, right: Content): Html {
  return html`<div class="halves">${stack(left)}${stack(right)}</div>`;
}

/** Says what is missing, and what to do about it. */
export function empty(headline: string, advice: Content): Html {
  return html`<div class="empty">
    <strong>${headline}</strong>
    <p>${advice}</p>
  </div>`;
}

export function valueOf(context: RequestContext, value: unknown): Content {
  if (types.isDate(value)) return Number.isNaN(value.getTime()) ? '–' : time(context, value);
  if (typeof value === 'boolean') return context.t(value ? 'Yes' : 'No');
  if (typeof value === 'string') return textOrTime(context, value);
  // Whole numbers may be years or ids, which take no separators, so only a chosen locale changes numbers.
  if (typeof value === 'number') return context.app.options.locale ? context.language.number(value) : value;
  if (value === null || value === undefined) return '–';
  if (Array.isArray(value))
    return value.map((item, position) => [position > 0 && ', ', valueOf(context, item)]);
  const { title, class: type } = value as Record<string, unknown>;
  if (typeof title === 'string' && type !== undefined) return title;
  return Object.entries(value).map(
    ([name, item]) => html`<div>${context.label(name)}: ${valueOf(context, item)}</div>`,
  );
}

export function facts(pairs: readonly (readonly [string, Content])[]): Content {
  const known = pairs.filter(([, value]) => value !== null && value !== undefined && value !== false);
  const rows = known.map(
    ([name, value]) =>
      html`<dt>${name}</dt>
        <dd>${value}</dd>`,
  );
  return rows.length > 0 && html`<dl class="facts">${rows}</dl>`;
}

export function code(text: Content): Html {
  // A browser drops a line break that opens the element.
  return html`<pre class="code">${['\n', text]}</pre>`;
}

export interface Tab {
  readonly label: Content;
  readonly href: string;
  readonly current: boolean;
}

export function tabs(name: string, all: readonly Tab[]): Html {
  const links = all.map(
    ({ label, href, current }) =>
      html`<a ${attributes({ href, 'aria-current': current && 'true' })}>${label}</a>`,
  );
  return html`<nav class="tabs" aria-label="${name}">${links}</nav>`;
}
