import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { withProgress } from '../../samples/incidents/progress';
import { type LogOptions, readLog } from '../../samples/incidents/read-log';
import { readTime } from '../../samples/incidents/read-time';

const log = readFileSync(`${__dirname}/../../samples/incidents/small-log.csv`, 'utf8').replace(
  'Desk 1',
  'Café',
);

function chunked(content: string | Buffer, size = 7) {
  const bytes = Buffer.from(content);
  const starts = Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) => index * size);
  return Readable.from(starts.map((start) => bytes.subarray(start, start + size)));
}

async function collect<T>(items: AsyncIterable<T>) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

const read = (content: string | Buffer, options?: LogOptions) => collect(readLog(chunked(content), options));
const values = async (...args: Parameters<typeof read>) =>
  (await read(...args)).map(({ line, ...row }) => row);

test('reads a row, with null for what is unknown', async () => {
  const rows = await read(log);
  expect(rows).toHaveLength(17);
  expect(rows[0]).toEqual({
    line: 2,
    number: 'INC001',
    state: 'New',
    at: new Date('2026-02-27T09:05Z'),
    updatedBy: 'Café',
    assignedTo: null,
    group: 'Network',
    priority: '2 - High',
  });
});

test.each<[string, string | Buffer, LogOptions?]>([
  ['a byte-order mark', `\ufeff${log}`],
  ['UTF-16 and tabs', Buffer.from(`\ufeff${log.replaceAll(',', '\t')}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\ufeff${log}`, 'utf16le').swap16()],
  ['UTF-16 with no mark', Buffer.from(log, 'utf16le')],
  ['a named code page', Buffer.from(log, 'latin1'), { encoding: 'windows-1252' }],
  ['semicolons under a sep= line', `sep=;\n${log.replaceAll(',', ';')}`],
  ['CRLF', log.replaceAll('\n', '\r\n')],
  ['CR', log.replaceAll('\n', '\r')],
  ['no final newline', log.trimEnd()],
  ['blank rows', `\n${log.replaceAll('\n', '\n,,,,,,\n\n')}`],
  ['a title', `"Incidents, by number\n${log}`],
  ['another header case', log.replace(/.*/, (header) => header.toUpperCase().replaceAll('_', ' '))],
  ['quotes and spaces', log.replace(/[^,\n]+/g, ' "$& " ')],
  ['empty cells', log.replaceAll('?', '')],
  ['the month first', log.replace(/(\d+)\/(\d+)\//g, '$2/$1/'), { monthFirst: true }],
])('a log with %s reads like a clean one', async (_name, content, options = {}) => {
  expect(await values(content, options)).toEqual(await values(log));
});

test.each([
  ['nothing', '', /^line 1: there is no header/],
  ['a missing column', `\n${log.replace('assigned_to', 'owner')}`, /^line 2: .* no column assigned_to/],
  ['a repeated column', log.replace('priority', 'Number'), /^line 1: .* number twice/],
  [
    'a bad date',
    log.replace('27/2/2026 10', '30/2/2026 10').replaceAll('\n', '\r\n'),
    /^line 4: .*"30\/2\/2026 10:00"/,
  ],
  ['no number', log.replace('INC002', ''), /^line 4: .* no number/],
  ['a cut row', `${log}INC005,New`, /^line 19: it has 2 cells/],
  ['a stray delimiter', log.replace('Desk 2', 'Desk, 2'), /^line 4: it has 8 cells/],
  ['an open quote', log.replace('Desk 2', '"Desk 2'), /^line 4: the CSV is malformed/],
  ['an unnamed code page', Buffer.from(log, 'latin1'), /^line 2: .* --encoding/],
  ['a workbook', 'PK\x03\x04', /Save the sheet as CSV/],
])('%s is refused with its line', async (_name, content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test('an endless line is refused', async () => {
  const endless = chunked(log + 'x'.repeat(1_000_000), 65_536);
  await expect(collect(readLog(endless))).rejects.toThrow(/^line 19: it has more than 100000 characters/);
});

test.each([
  '5/3/2016 13:07',
  '05.03.16 13:07:00',
  '5/3/2016 1:07 PM',
  '2016-03-05 13:07',
  '2016-03-05T14:07+01:00',
])('reads the time %s', (text) => expect(readTime(text, false)).toEqual(new Date('2016-03-05T13:07Z')));

test.each([
  [true, /50%.*#{30}\] 100%/s],
  [false, /^$/],
])('with isTTY %s, the progress shown matches %s', async (isTTY, expected) => {
  let shown = '';
  const chunks = await collect(
    withProgress(chunked('abcd', 2), 4, { isTTY, write: (text) => (shown += text) }),
  );
  expect(Buffer.concat(chunks).toString()).toBe('abcd');
  expect(shown).toMatch(expected);
});
