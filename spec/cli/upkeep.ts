import { JS, type Project } from './project';

export function specifyUpkeep({ flowchart, succeed, json, start, onTerminal, sql }: Project) {
  const insertOpen = (count: number) =>
    sql(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${count})
      INSERT INTO ticket (processStatus) SELECT 'open' FROM n`);

  it('check shows what is stored under old names, and rename mends it', async () => {
    sql("UPDATE ticket SET processStatus = 'active' WHERE processStatus = 'open'");
    sql("UPDATE flowchart_history SET action = 'shut' WHERE action = 'close'");
    sql("UPDATE flowchart_work SET delegate = 'reply'");
    expect(await flowchart('check', ...JS)).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(
        /"active".*\nTicket: 1 open item of "reply" .*flow\.rename.*\n2 problems in 1 chart.\n$/,
      ),
    });
    const names = '--states active=open fresh=new --actions shut=close --delegates reply=answer'.split(' ');
    expect(await succeed('rename', 'Ticket', ...names, ...JS)).toBe(
      'Rewrote 1 row, 1 move, 2 items and 0 jobs.\n',
    );
    expect(await succeed('check', ...JS)).toBe('No problems in 1 chart.\n');
  });

  it('check shows a job that will never run, and reconcile cancels it', async () => {
    sql("UPDATE flowchart_job SET route = 'of a state that is gone'");
    expect(JSON.parse((await flowchart('check', '--json', ...JS)).stdout)).toMatchObject([
      { code: 'UNKNOWN_JOB', rows: 1 },
    ]);
    expect(await json('reconcile', ...JS)).toEqual({ opened: 0, scheduled: 0, cancelled: 1 });
  });

  it('reconcile counts in a dry run, and keeps to --where', async () => {
    insertOpen(2);
    expect(await succeed('reconcile', '--dry-run', ...JS)).toBe(
      'Would open 2 tasks, start 0 timers and cancel 0 strays.\n',
    );
    expect(await succeed('reconcile', 'Ticket', '--where', '{"id":5}', ...JS)).toBe(
      'Opened 1 task, started 0 timers and cancelled 0 strays.\n',
    );
    const subjects = async (order: string) =>
      (await json('work', '--order', order, ...JS)).items.map(({ subject }: { subject: string }) => subject);
    expect([await subjects('oldest'), await subjects('newest')]).toEqual([
      ['Ticket:2', 'Ticket:5'],
      ['Ticket:5', 'Ticket:2'],
    ]);
  });

  it('reconcile shows its progress on a terminal', async () => {
    insertOpen(300);
    const { code, stdout } = await onTerminal(`reconcile ${JS.join(' ')}`);
    expect(code).toBe(0);
    expect(stdout).toMatch(/Reconciling \(page 1\): Opened 247 tasks[^]*\[KOpened 300 tasks/);
  });

  it('reconcile stops between pages at SIGINT, and says what it has done', async () => {
    insertOpen(50_000);
    sql('PRAGMA journal_mode = WAL');
    const opened = () => sql('SELECT COUNT(*) - 2 AS count FROM flowchart_work')[0].count;
    const command = start(['reconcile', ...JS]);
    await command.reach(() => opened() > 0);
    command.child.kill('SIGINT');
    const { code, stdout, stderr } = await command.ended;
    expect([code, stderr]).toEqual([130, expect.stringContaining('The same command does the rest.')]);
    expect(stdout).toContain(`Opened ${opened().toLocaleString('en-US')} tasks`);
    expect(opened()).toBeLessThan(50_000);
  });
}
