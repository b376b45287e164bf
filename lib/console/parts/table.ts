import { attributes, type Content, type Html, html } from './html';

export interface Column<Row> {
  readonly name: string;
  /** `main` takes the spare width; `tick` and `buttons` have no visible heading. */
  readonly kind?: 'main' | 'number' | 'tick' | 'buttons';
  cell(this: void, row: Row): Content;
}

export function table<Row>(
  rows: readonly Row[],
  columns: readonly Column<Row>[],
  placeOf?: (row: Row) => string,
): Html {
  const heads = columns.map(({ name, kind }) => {
    const text = kind === 'buttons' || kind === 'tick' ? html`<span class="unseen">${name}</span>` : name;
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
          html`<tr ${attributes({ id: placeOf?.(row) })}>
            ${cells(row)}
          </tr>`,
      )}
    </tbody>
  </table>`;
}
