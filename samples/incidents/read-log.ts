import { pipeline } from 'node:stream';
import { CsvError, type Info, parse } from 'csv-parse';
import { type ColumnName, findHeader, type Header, HEADER_SEARCH_LINES, REQUIRED } from './find-header';
import { LogError, quote } from './log-error';
import { MAX_LINE_LENGTH, readLines } from './read-lines';
import { readTime } from './read-time';

/** One update of an incident. What the log does not know is null. */
export interface LogRow {
  readonly line: number;
  readonly number: string;
  readonly state: string | null;
  readonly at: Date;
  readonly updatedBy: string | null;
  readonly assignedTo: string | null;
  readonly group: string | null;
  readonly priority: string | null;
}

export interface LogOptions {
  readonly encoding?: string;
  readonly monthFirst?: boolean;
}

function toRow(cells: readonly string[], line: number, { columns }: Header, monthFirst: boolean): LogRow {
  const tooShort = REQUIRED.some((name) => columns.indexOf(name) >= cells.length);
  if (tooShort || cells.slice(columns.length).some(Boolean)) {
    throw new LogError(
      line,
      `it has ${cells.length} cells, and the header ${columns.length}. Check its quotes.`,
    );
  }
  const cell = (name: ColumnName): string | null => {
    const text = cells[columns.indexOf(name)]?.replace(/\s+/g, ' ').trim().normalize();
    return !text || text === '?' ? null : text;
  };

  const number = cell('number');
  if (number === null) throw new LogError(line, 'the incident has no number.');
  const time = cell('sys_updated_at') ?? '';
  const at = readTime(time, monthFirst);
  if (at === undefined) {
    const advice = monthFirst ? '2/29/2016 13:05.' : '29/2/2016 13:05, or pass --month-first.';
    throw new LogError(
      line,
      `sys_updated_at is ${quote(time)}, which is no date and time. Write it like ${advice}`,
    );
  }
  return {
    line,
    number,
    state: cell('incident_state'),
    at,
    updatedBy: cell('sys_updated_by'),
    assignedTo: cell('assigned_to'),
    group: cell('assignment_group'),
    priority: cell('priority'),
  };
}

/** Streams the rows of an incident log in CSV, such as `readLog(createReadStream(file))`. */
export async function* readLog(
  bytes: AsyncIterable<Uint8Array>,
  options: LogOptions = {},
): AsyncGenerator<LogRow> {
  const batches = readLines(bytes, options.encoding);
  let lastLine = 0;
  try {
    let head: string[] = [];
    while (head.length < HEADER_SEARCH_LINES) {
      const batch = await batches.next();
      if (batch.done) break;
      head = head.concat(batch.value);
    }
    const header = findHeader(head);
    lastLine = header.line;

    async function* body(): AsyncGenerator<string> {
      const join = (lines: string[]): string => lines.map((line) => `${line}\n`).join('');
      yield '\n'.repeat(header.line) + join(head.slice(header.line));
      for await (const lines of batches) yield join(lines);
    }
    const parser = parse({
      delimiter: header.delimiter,
      record_delimiter: '\n',
      info: true,
      trim: true,
      relax_quotes: true,
      relax_column_count: true,
      skip_records_with_empty_values: true,
      max_record_size: MAX_LINE_LENGTH,
      on_record: (record, { lines }) => {
        lastLine = lines;
        return record;
      },
    });
    // A failure of the pipeline surfaces in the loop.
    const records: AsyncIterable<{ record: string[]; info: Info }> = pipeline(body, parser, () => undefined);
    for await (const { record, info } of records) {
      yield toRow(record, info.lines, header, options.monthFirst ?? false);
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new LogError(lastLine + 1, `the CSV is malformed from here on. Check its quotes. (${error.code})`);
  } finally {
    await batches.return(undefined);
  }
}
