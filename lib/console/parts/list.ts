import type { Query, RequestContext } from '../request-context';
import { queryOf, withoutNotice, withQuery } from '../routing/return-path';
import { hiddenInputs } from './form';
import { attributes, type Content, type Html, html } from './html';
import { type Column, table } from './table';

/** How many pages "Previous" can go back. Each one's cursor is in the address. */
const TRAIL_LIMIT = 30;

export interface List<Row> {
  readonly rows: readonly Row[];
  readonly columns: readonly Column<Row>[];
  readonly next: string | null;
  /** Shown in place of a table with no rows. */
  readonly none: Content;
  readonly total?: number;
  /** The id of a row's element, for links to come back to. */
  readonly placeOf?: (row: Row) => string;
  /** Below the table, such as what to do with the ticked rows. */
  readonly footer?: Content;
}

/** The path of the list that is being shown, at its first page and with these filters changed. */
export const refiltered = ({ here }: RequestContext, changes: Query): string =>
  withQuery(withoutNotice(here), { ...changes, after: null, trail: null });

/** A form that changes the filters named in `own`, and keeps the list's others. */
export function filterForm(context: RequestContext, own: readonly string[], controls: Content): Html {
  const kept = refiltered(context, Object.fromEntries(own.map((name) => [name, null])));
  return html`<form class="inline filters" role="search" action="${context.href(kept.replace(/\?.*/, ''))}">
    ${hiddenInputs(queryOf(kept))}${controls}<button>${context.t('Find')}</button>
  </form>`;
}

export function searchBox(name: string, label: string, value: string | undefined): Html {
  return html`<input
    ${attributes({ type: 'search', name, value, 'aria-label': label, placeholder: label })}
  />`;
}

/** Cursors lead only forwards, so the address keeps those of the pages before. */
export function pager(context: RequestContext, next: string | null, total?: number): Content {
  const { t } = context;
  const here = withoutNotice(context.here);
  const query = queryOf(here);
  const after = query.get('after');
  const trail = query.get('trail')?.split(' ') ?? [];
  const to = (label: string, cursor: string | undefined, before: readonly string[], rel?: string): Html => {
    const path = withQuery(here, { after: cursor, trail: before.slice(-TRAIL_LIMIT).join(' ') || null });
    return html`<a ${attributes({ class: 'button', rel, href: context.href(path) })}>${label}</a>`;
  };
  const links = [
    trail.length > 0 && to(t('First page'), undefined, []),
    after && to(t('Previous page'), trail.at(-1), trail.slice(0, -1), 'prev'),
    next !== null && to(t('Next page'), next, after ? [...trail, after] : [], 'next'),
  ];
  if (!links.some(Boolean) && !total) return null;
  return html`<nav class="pager" aria-label="${t('Pages')}">
    ${total !== undefined && html`<span class="total muted">${t('{count} in all', { count: total })}</span>`}${links}
  </nav>`;
}

export function list<Row>(
  context: RequestContext,
  { rows, columns, next, none, total, placeOf, footer }: List<Row>,
): Html {
  return html`<div class="card">${rows.length > 0 ? [table(rows, columns, placeOf), footer] : none}</div>
    ${pager(context, next, total)}`;
}
