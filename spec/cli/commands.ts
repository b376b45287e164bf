import { once } from 'node:events';
import { get } from 'node:http';
import { marked } from '../diagram/xml';
import { JS, type Project, TS } from './project';

export function specifyCommands({ flowchart, succeed, json, start, read, write, remove, sql }: Project) {
  describe.each([
    ['JavaScript', JS],
    ['TypeScript', TS],
  ])('with a %s data source', (_, source) => {
    it('diagram draws a record with its path', async () => {
      await succeed('diagram', 'Ticket:2', '-o', 'ticket.svg', ...source);
      expect([marked(read('ticket.svg'), 'visited'), marked(read('ticket.svg'), 'current')]).toEqual([
        ['new'],
        ['open'],
      ]);
    });

    it('check fails on a stored state that the chart lacks', async () => {
      sql("UPDATE ticket SET processStatus = 'lost' WHERE id = 3");
      expect(await flowchart('check', ...source)).toEqual({
        code: 1,
        stdout: expect.stringMatching(/^Ticket: 1 row holds the state "lost".*\n1 problem in 1 chart.\n$/),
        stderr: '',
      });
    });

    it('worker finishes the job that is running on SIGTERM, and exits with 0', async () => {
      write({ hold: '' });
      const worker = start(['worker', ...source]);
      await worker.reach(() => read('archive.log') === 'began\n');
      worker.child.kill('SIGTERM');
      await worker.reach(() => worker.printed.stderr.includes('Finishing'));
      remove('hold');
      expect(await worker.ended).toMatchObject({
        code: 0,
        stdout: expect.stringMatching(/ completed background closed ticket:1\n/),
      });
      expect(read('archive.log')).toBe('began\nended\n');
      expect(sql("SELECT status FROM flowchart_job WHERE kind = 'background'")).toEqual([
        { status: 'completed' },
      ]);
    });

    it('console lets in the first holder of its token, and nobody else', async () => {
      const server = start(['console', '--json', '--as', 'User:1', ...source]);
      await server.reach(() => server.printed.stdout.endsWith('\n'));
      const url = new URL(JSON.parse(server.printed.stdout).url);
      const statusOf = async (address: string, cookie = '') =>
        (await fetch(new URL(address, url), { redirect: 'manual', headers: { cookie } })).status;
      expect(url.hostname).toBe('127.0.0.1');
      expect([await statusOf('/api/work'), await statusOf('/?token=guess')]).toEqual([401, 401]);

      const cookie = (await fetch(url, { redirect: 'manual' })).headers.getSetCookie()[0]!.split(';')[0]!;
      expect([
        await statusOf(url.href),
        await statusOf('/', cookie),
        await statusOf('/board', cookie),
      ]).toEqual([401, 200, 200]);
      const inbox = await fetch(new URL('/api/work', url), { headers: { cookie } });
      expect(await inbox.json()).toMatchObject({ items: [{ delegate: 'answer' }] });
      const [renamed] = await once(
        get(url.origin, { headers: { cookie, host: 'other.example' } }),
        'response',
      );
      expect(renamed.resume().statusCode).toBe(403);

      server.child.kill('SIGINT');
      expect(await server.ended).toMatchObject({ code: 0, stderr: '' });
    });

    it('work lists an inbox, with no column of an entity', async () => {
      const printed = await succeed('work', '--for', 'user:1', '--json', ...source);
      expect(JSON.parse(printed)).toMatchObject({
        items: [{ delegate: 'answer', subject: 'Ticket:2', owner: 'User:1' }],
        next: null,
      });
      expect(printed).not.toContain('hunter2');
    });

    it('jobs lists what is scheduled', async () => {
      expect(await succeed('jobs', '--kind', 'background', ...source)).toMatch(
        /^ID +KIND +NAME +SUBJECT +STATUS .*\n\S+ +background +closed +ticket:1 +scheduled +2026-01-05T09:00:00Z +0 +-\n$/,
      );
    });

    it('runs launches an operation that the module exports', async () => {
      const run = await json('runs', 'launch', 'refund', '--input', '{"sum":5,"password":"x"}', ...source);
      expect(run).toMatchObject({
        operation: 'refund',
        status: 'waiting',
        data: { sum: 5, password: '[scrubbed]' },
      });
    });

    it('export writes the history as CSV', async () => {
      expect((await succeed('export', ...source)).split('\r\n').slice(0, 2)).toEqual([
        'case:concept:name,concept:name,time:timestamp,org:resource,action,from,note',
        '1,new,2026-01-05T09:00:00.000Z,,,,',
      ]);
    });
  });

  it('prints help with every command', async () => {
    const names = [...(await succeed('--help')).split('Commands:')[1]!.matchAll(/^ {2}(\w+)/gm)].map(
      ([, name]) => name,
    );
    expect(names).toEqual([
      'diagram',
      'check',
      'rename',
      'reconcile',
      'worker',
      'console',
      'work',
      'jobs',
      'runs',
      'export',
      'run',
      'help',
    ]);
  });

  it('lists, counts, reports and reassigns work', async () => {
    const [{ id }] = sql("SELECT id FROM flowchart_work WHERE status = 'assigned'");
    expect(await succeed('work', 'reassign', id, 'User:2', ...JS)).toBe(
      'answer of Ticket:2 is assigned to User:2.\n',
    );
    expect(await succeed('work', ...JS)).toMatch(/ answer +Ticket:2 +assigned +User:2 /);
    expect(await succeed('work', 'counts', ...JS)).toMatch(/^OWNER +OPEN +PAST GOAL +LATE\nUser:2 +1 /);
    expect(await json('work', 'report', '--from', '2026-01-01', ...JS)).toMatchObject({
      completed: 1,
      met: 1,
    });
  });

  it('runs due jobs, with exit code 1 if one fails, and retries it', async () => {
    write({ broken: '' });
    expect(await flowchart('jobs', 'run-due', ...JS)).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('of which 1 failed'),
    });
    const [{ id }] = sql(
      "UPDATE flowchart_job SET status = 'failed', wakeAt = NULL WHERE kind = 'background' RETURNING id",
    );
    expect(await succeed('jobs', 'retry', id, ...JS)).toBe(`Job ${id} is scheduled.\n`);
  });

  it('signals, shows, draws and kills a run', async () => {
    const { id } = await json('runs', 'launch', 'refund', ...JS);
    await succeed('runs', 'signal', id, 'approved', '--payload', '{"by":"Ann"}', ...JS);
    expect(await succeed('runs', 'show', id, ...JS)).toMatch(
      /refund v1 +running +pay [^]*Data: \{"by":"Ann"\}[^]*approved +waitFor +completed/,
    );
    expect(await succeed('diagram', '--run', id, ...JS)).toContain('class n2 current');
    expect(await succeed('runs', 'kill', id, ...JS)).toBe(`Run ${id} is cancelled.\n`);
    expect(await json('runs', '--status', 'cancelled', ...JS)).toMatchObject({ items: [{ id }] });
  });
}
