import { oneLine } from '../../diagram/words';

export type Cell = string | number | Date | null | undefined;

/** A table's headings, each with the way to its cell. */
export type Columns<Row> = Readonly<Record<string, (row: Row) => Cell>>;

/** Stored text must not steer the terminal, so control characters go. */
export function printLine(text: string): void {
  process.stdout.write(`${oneLine(text)}\n`);
}

/** For what a person should read and a pipe should not. */
export function printNote(text: string): void {
  process.stderr.write(`${oneLine(text)}\n`);
}

export function printJson(value: unknown, indent = 2): void {
  const json = JSON.stringify(
    value,
    (_key, item: unknown) => (typeof item === 'bigint' ? String(item) : item),
    indent,
  );
  process.stdout.write(`${json}\n`);
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

function cellText(cell: Cell): string {
  if (cell instanceof Date) return cell.toISOString().replace(/\.\d+Z$/, 'Z');
  const text = oneLine(String(cell ?? '')) || '-';
  return text.length > 100 ? `${text.slice(0, 99)}…` : text;
}

export function printTable<Row>(rows: readonly Row[], columns: Columns<Row>, empty: string): void {
  if (rows.length === 0) return printLine(empty);
  const headings = Object.keys(columns);
  const lines = [headings, ...rows.map((row) => Object.values(columns).map((read) => cellText(read(row))))];
  const widths = headings.map((_, column) =>
    lines.reduce((most, line) => Math.max(most, line[column]?.length ?? 0), 0),
  );
  const padded = lines.map((line) =>
    line
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
  process.stdout.write(`${padded.join('\n')}\n`);
}

export function printPage<Row>(
  page: { readonly items: readonly Row[]; readonly next: string | null },
  columns: Columns<Row>,
  empty: string,
): void {
  printTable(page.items, columns, empty);
  if (page.next !== null) printNote(`There are more. Add --after=${page.next}`);
}
