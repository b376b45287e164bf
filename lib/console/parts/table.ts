import type { RequestContext } from '../request-context';
import { type Content, type Html, html } from './html';

export interface Column<Row> {
  readonly name: string;
  /** `main` takes the spare width; `buttons` has no visible heading. */
  readonly kind?: 'main' | 'number' | 'buttons';
  cell(this: void, row: Row): Content;
}

export function table<Row>(rows: readonly Row[], columns: readonly Column<Row>[]): Html {
  const heads = columns.map(({ name, kind }) => {
    const text = kind === 'buttons' ? html`<span class="unseen">${name}</span>` : name;
    return html`<th scope="col" class="cell-${kind ?? 'plain'}">${text}</th>`;
  });
  const cells = (row: Row): Html[] =>
    columns.map(
      ({ name, kind, cell }) =>
        html`<td class="cell-${kind ?? 'plain'}" data-name="${name}">${cell(row)}</td>`,
    );
  return html`<table>
    <thead>
      <tr>
        ${heads}
      </tr>
    </thead>
    <tbody>
      ${rows.map(
        (row) =>
          html`<tr>
            ${cells(row)}
          </tr>`,
      )}
    </tbody>
  </table>`;
}

/** Links to the first and the next page of the list that is being shown. */
export function pager(context: RequestContext, next: string | null): Content {
  const { pathname, searchParams } = new URL(`http://host${context.here}`);
  const { after, done: _done, ...query } = Object.fromEntries(searchParams);
  if (!after && next === null) return null;
  return html`<nav class="pager" aria-label="Pages">
    ${after && html`<a class="button" href="${context.href(pathname, query)}">First page</a>`}
    ${next !== null && html`<a class="button" rel="next" href="${context.href(pathname, { ...query, after: next })}">Next page</a>`}
  </nav>`;
}
