import { readdirSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { elementsOf, type XmlElement } from '../diagram/xml';
import { JS, type Project } from './project';

const fieldsOf = ({ children }: XmlElement) =>
  Object.fromEntries(children.flatMap(({ attributes: { key, value } }) => (key ? [[key, value]] : [])));

export function specifyExport({ succeed, json, start, onTerminal, read, write, path, sql }: Project) {
  const addNotes = (count: number, note: string) =>
    sql(`
      WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${count})
      INSERT INTO flowchart_history (subjectType, subjectId, chart, toState, note, at)
      SELECT 'ticket', 'x' || (i / 5), '', 'open', ${note}, i FROM n`);

  it('writes XES with a trace for each record and the standard attributes', async () => {
    expect(await json('export', 'Ticket', '-o', 'log.xes', ...JS)).toEqual({
      format: 'xes',
      output: 'log.xes',
      events: 6,
      cases: 3,
    });
    const elements = elementsOf(read('log.xes'));
    const named = (wanted: string) => elements.filter(({ name }) => name === wanted);
    expect(named('extension').map(({ attributes }) => attributes.prefix)).toEqual([
      'concept',
      'time',
      'org',
      'lifecycle',
    ]);
    expect(
      named('trace').map((trace) => [fieldsOf(trace)['concept:name'], trace.children.length - 1]),
    ).toEqual([
      ['1', 3],
      ['2', 2],
      ['3', 1],
    ]);
    expect(fieldsOf(named('event')[1]!)).toEqual({
      'concept:name': 'open',
      'time:timestamp': '2026-01-05T09:00:00.000Z',
      'lifecycle:transition': 'complete',
      'org:resource': 'user:1',
      action: 'open',
      from: 'new',
      note: '=HYPERLINK("x", "<b> & co")',
    });
    expect(fieldsOf(named('event')[2]!).note).toBe('two\nlines');
  });

  it('writes a well-formed log of nothing', async () => {
    const elements = elementsOf(
      await succeed('export', '--format', 'xes', '--to', '2026-01-05T10:00+01:00', ...JS),
    );
    expect(elements.filter(({ name }) => /^(log|trace)$/.test(name))).toHaveLength(1);
  });

  it('keeps a cell that a spreadsheet would take for a formula as text', async () => {
    addNotes(4, "substr('+-@ ', i, 1) || '=1'");
    const rows = parse<Record<string, string>>(await succeed('export', ...JS), { columns: true });
    expect(rows.map(({ note }) => note).filter(Boolean)).toEqual([
      `'=HYPERLINK("x", "<b> & co")`,
      'two\nlines',
      "'+=1",
      "'-=1",
      "'@=1",
      "' =1",
    ]);
  });

  it('streams a log that is larger than its heap', async () => {
    addNotes(50_000, 'hex(randomblob(1000))');
    const { code, stdout } = await start(['export', '-o', 'big.csv', ...JS], {
      NODE_OPTIONS: '--max-old-space-size=64',
    }).ended;
    expect([code, stdout]).toEqual([0, 'Wrote 50,006 events of 10,004 cases to big.csv.\n']);
  });

  it('ends quietly when its reader has had enough', async () => {
    addNotes(5000, 'hex(randomblob(100))');
    const { child, ended } = start(['export', '--json', ...JS]);
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await ended).toMatchObject({
      code: 0,
      stderr: '',
      stdout: expect.stringMatching(/^\{"case":"1","activity":"new"/),
    });
  });

  it('leaves the file as it was when it fails midway', async () => {
    addNotes(2000, 'NULL');
    sql("UPDATE flowchart_history SET at = 9e18 WHERE subjectId = 'x99'");
    write({ 'log.csv': 'the last export' });
    expect((await start(['export', '-o', 'log.csv', ...JS]).ended).code).toBe(1);
    expect([read('log.csv'), readdirSync(path('.')).sort()]).toEqual([
      'the last export',
      ['app.sqlite', 'log.csv'],
    ]);
  });

  it('shows a progress bar on a terminal', async () => {
    addNotes(1994, 'NULL');
    expect((await onTerminal(`export -o log.csv ${JS.join(' ')}`)).stdout).toMatch(
      /\[#{15}\.{15}\] 50%.*100%.*Wrote 2,000 events/s,
    );
  });
}
