import { parse } from 'csv-parse/sync';
import { LogError } from './log-error';

export const REQUIRED = [
  'number',
  'incident_state',
  'sys_updated_at',
  'sys_updated_by',
  'assigned_to',
] as const;
const KNOWN = [...REQUIRED, 'assignment_group', 'priority'] as const;
export type ColumnName = (typeof KNOWN)[number];

/** Titles and notes may stand above the header, on this many lines. */
export const HEADER_SEARCH_LINES = 50;
const DELIMITERS = [',', ';', '\t', '|'];

export interface Header {
  readonly line: number;
  readonly delimiter: string;
  readonly columns: readonly string[];
}

function namesIn(text: string, delimiter: string): string[] {
  const [cells = []] = parse(text, {
    delimiter,
    trim: true,
    relax_quotes: true,
    skip_records_with_error: true,
  });
  return cells.map((cell) =>
    cell
      .trim()
      .toLowerCase()
      .replace(/[\s-]+/g, '_'),
  );
}

/** The line and delimiter that yield most of the required columns. */
export function findHeader(lines: readonly string[]): Header {
  const missingIn = ({ columns }: Header): string[] => REQUIRED.filter((name) => !columns.includes(name));
  const [header] = lines
    .slice(0, HEADER_SEARCH_LINES)
    .flatMap((text, index) =>
      DELIMITERS.map((delimiter) => ({ line: index + 1, delimiter, columns: namesIn(text, delimiter) })),
    )
    .sort((a, b) => missingIn(a).length - missingIn(b).length);

  if (header === undefined || missingIn(header).length === REQUIRED.length) {
    throw new LogError(1, `there is no header. A log begins with the columns ${REQUIRED.join(', ')}.`);
  }
  if (missingIn(header).length > 0) {
    throw new LogError(
      header.line,
      `the header has no column ${missingIn(header).join(' or ')}. Add it to the export.`,
    );
  }
  const repeated = KNOWN.find((name) => header.columns.indexOf(name) !== header.columns.lastIndexOf(name));
  if (repeated) throw new LogError(header.line, `the header has the column ${repeated} twice. Remove one.`);
  return header;
}
