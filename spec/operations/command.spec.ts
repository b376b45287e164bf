import { existsSync, mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { command, operation } from 'typeorm-flowchart/operations';
import { CappedOutput } from '../../lib/operations/language/command/capped-output';
import { eventually, isRunning } from './support';

const run = (argv, options, input, stepOptions) =>
  operation('x').step('run', command(argv, options), stepOptions).call(input);
const folder = realpathSync(mkdtempSync(join(tmpdir(), 'flowchart-command-')));
afterAll(() => rmSync(folder, { recursive: true }));

test('passes cwd, env and stdin, and records the exit code and the output', async () => {
  const options = { cwd: '${folder}', env: { WHO: '${who}' }, stdin: 'from ${who}' };
  const { data } = await run(['sh', '-c', 'pwd; echo "$WHO" >&2; cat'], options, { folder, who: 'Ann' });
  expect(data.command).toEqual({
    exitCode: 0,
    stdout: `${folder}\nfrom Ann`,
    stderr: 'Ann\n',
    truncated: false,
  });
});

test('a list field becomes several arguments, and $${ is plain text', async () => {
  const { data } = await run(['printf', '[%s]', '${files}', '$${files}', 3], {}, { files: ['a b', ''] });
  expect(data.command.stdout).toBe('[a b][][${files}][3]');
});

test('an exit code that is not listed is retried, and then a failure', async () => {
  const argv = ['sh', '-c', 'echo no space >&2; exit 3'];
  const { error, trace } = await run(argv, {}, {}, { retry: 2 });
  expect(error).toMatchObject({
    code: 'command_failed',
    message: '"sh" exited with 3: no space',
    details: { exitCode: 3 },
  });
  expect(trace[0].attempts).toBe(2);
  expect((await run(argv, { exitCodes: [0, 3] })).ok).toBe(true);
});

test('names a program that is not there', async () => {
  expect((await run(['no-such-program'])).error.message).toBe(
    '"no-such-program" could not start: there is no such program.',
  );
});

test.each([
  ['${missing}', 'The data has no field ${missing}'],
  ['${__proto__.x}', 'no field ${__proto__.x}'],
  ['${user.constructor.name}', 'no field ${user.constructor.name}'],
  ['-${none}', '${none} is null'],
  ['${user}', 'cannot stand in text'],
])('%s is an error, and nothing runs', async (argument, message) => {
  await expect(run(['touch', 'ran', argument], { cwd: folder }, { user: {}, none: null })).rejects.toThrow(
    message,
  );
  expect(existsSync(join(folder, 'ran'))).toBe(false);
});

test('refuses a command line in one piece', () => {
  expect(() => command('ls -l')).toThrow(/No shell splits it/);
});

test('keeps the start and the end of long output, and marks the cut', async () => {
  const { data } = await run(['sh', '-c', 'printf start; head -c 5000000 /dev/zero; printf close'], {
    maxOutput: 10,
  });
  expect(data.command).toMatchObject({ stdout: 'start\n[… 5000000 bytes cut …]\nclose', truncated: true });
});

test('the cut splits no character, and output at the limit is whole', () => {
  const capped = (limit) => {
    const output = new CappedOutput(limit);
    for (const byte of Buffer.from('€€€€')) output.add(Buffer.of(byte));
    return output.toString();
  };
  expect(capped(8)).toBe('€\n[… 4 bytes cut …]\n€');
  expect(capped(12)).toBe('€€€€');
});

test('the loser of a race is ended with its children, also if it ignores SIGTERM', async () => {
  const file = join(folder, 'pids');
  const pids = () => readFileSync(file, 'utf8').trim().split(' ').map(Number);
  const listeners = process.listenerCount('SIGINT');
  await operation('x')
    .parallel(
      [
        (b) => b.step(command(['sh', '-c', `trap '' TERM; sleep 60 & echo $$ $! > ${file}; wait`])),
        (b) => b.step('win', () => eventually(() => expect(pids()).toHaveLength(2))),
      ],
      { wait: 'first' },
    )
    .call();
  await eventually(() => expect(pids().filter(isRunning)).toEqual([]));
  expect(process.listenerCount('SIGINT')).toBe(listeners);
});
