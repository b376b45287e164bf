import { respond } from './responses';

export type Cell = string | number | null | undefined;

/** A spreadsheet runs text that begins so as a formula, even inside quotes. An apostrophe keeps it text. */
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/;

function cellText(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  return `"${FORMULA.test(cell) ? "'" : ''}${cell.replaceAll('"', '""')}"`;
}

/** `name` must be ours. The byte order mark has Excel read it as UTF-8. */
export function csvResponse(name: string, rows: readonly (readonly Cell[])[]): Response {
  const text = rows.map((row) => `${row.map(cellText).join(',')}\r\n`).join('');
  return respond('text/csv; charset=utf-8', `\uFEFF${text}`, 200, {
    'content-disposition': `attachment; filename="${name}"`,
  });
}
