import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const root = join(__dirname, '../..');
const folder = mkdtempSync(join(tmpdir(), 'flowchart-samples-'));
afterAll(() => rmSync(folder, { recursive: true }));

const run = (sample: string, ...args: string[]) =>
  spawnSync(process.execPath, ['-r', './scripts/register.js', `samples/${sample}`, ...args], {
    cwd: root,
    env: { ...process.env, INIT_CWD: folder },
    encoding: 'utf8',
    timeout: 50_000,
  });

function outputOf(sample: string) {
  const { status, stdout, stderr } = run(sample);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout;
}

test('the sample with only states', () => {
  expect(outputOf('states.ts')).toMatch(
    /The file is empty.*uploaded -> open.*open -> closed.*cannot "upload"/s,
  );
});

test('the sample with only work', () => {
  expect(outputOf('work.ts').trim().split('\n')).toEqual([
    'feedPairingWork: Bob -> Ann, due 2026-01-08T09:00:00.000Z',
    'feedPublishingWork: not assigned',
    'confirmationWork: Ann, due 2026-01-05T13:00:00.000Z',
  ]);
});

test('the sample with both prints its steps and the two trees in full', () => {
  const output = outputOf('states-and-work.ts');
  expect(output).toMatch(/init -> uploaded -> open -> closed.*startingFlowstate.*workOwnersTrace.*Bob.*Ann/s);
  expect(output).not.toMatch(/\[(Object|Array|Getter)\]/);
});

test('the helpdesk shows an inbox, an escalation and an automatic close', () => {
  const lines = outputOf('helpdesk/main.ts').split('\n');
  const wanted = [
    '    Checkout is down: offered, priority 30, due Mon 5 13:00, onTrack',
    'Mon 5 10:00  Mail to Ann: "Checkout is down" is past its goal',
    "Mon 5 14:00  Lea's inbox",
    '    Checkout is down: assigned, priority 50, due Mon 5 13:00, pastDeadline',
    'Mon 12 14:00  "Checkout is down" is now closed',
  ];
  expect(lines.filter((line) => wanted.includes(line))).toEqual(wanted);
});

test('purchasing shows automatic moves, a hold, a vote and an expiry', () => {
  const lines = outputOf('purchasing/main.ts').split('\n');
  const wanted = [
    '2026-01-05  Pens: waive -> approved',
    '2026-02-04  Laptops: resume -> checks',
    '2026-02-04  Laptops: clear -> board',
    '2026-02-04  Laptops: approve -> approved',
    '2026-02-14  Sofa: expire -> rejected',
  ];
  expect(lines.filter((line) => wanted.includes(line))).toEqual(wanted);
  expect(JSON.parse(lines.at(-2) ?? '').by).toEqual({ class: 'Employee', id: 7, title: 'Dee' });
});

test('the replay of the small log', () => {
  const output = outputOf('incidents/main.ts');
  expect(output).toMatch(/^Critical +1 +1 +0 +1\.2 h/m);
  expect(output.split('\n').slice(0, 2)).toEqual([
    '4 incidents, 10 moves, 2 refused, 1 skipped, 5 assignments',
    'At the end: 2 Closed, 1 New, 1 Awaiting Evidence',
  ]);
});

test("the replay finds a log in the caller's folder, and names the line of its fault", () => {
  const log = readFileSync(join(root, 'samples/incidents/small-log.csv'), 'utf8');
  writeFileSync(join(folder, 'log.csv'), log.replace('27/2/2026 09:20', 'Friday'));
  expect(run('incidents/main.ts', 'log.csv')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/^log\.csv: line 3: sys_updated_at is "Friday".*\n$/),
  });
});
