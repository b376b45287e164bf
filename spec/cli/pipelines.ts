import type { Project } from './project';

/** Notes its name, then fails or waits while a file says so. */
const STEP = `
echo "$1" >> done.log
echo "working on $1"
if [ -e "fail-$1" ]; then echo "no luck" >&2; exit 3; fi
while [ -e "hold-$1" ]; do sleep 0.05; done`;

const pipelineOf = (...names: string[]) =>
  `name: build\nsteps:\n${names.map((name) => `  - { name: ${name}, command: [sh, step.sh, ${name}] }\n`).join('')}`;

export function specifyPipelines({
  flowchart,
  succeed,
  json,
  start,
  onTerminal,
  read,
  write,
  remove,
}: Project) {
  const done = () => read('done.log').trim().replaceAll('\n', ' ');
  beforeEach(() => write({ 'step.sh': STEP, 'build.yaml': pipelineOf('a', 'b', 'c') }));

  it.each([
    ['SIGKILL', null],
    ['SIGINT', 130],
  ] as const)('repeats no finished step after %s', async (signal, code) => {
    write({ 'hold-b': '' });
    const first = start(['run', 'build.yaml']);
    await first.reach(() => done() === 'a b');
    first.child.kill(signal);
    expect((await first.ended).code).toBe(code);
    remove('hold-b');

    expect(await succeed('run', 'build.yaml')).toMatch(
      /^Resuming build.\ncompleted: b, .*\n {2}working on b\ncompleted: c, .*\n {2}working on c\nbuild has completed.\n$/,
    );
    expect(done()).toBe('a b b c');
  });

  it('does not run twice at once, nor again once it has completed, unless told to', async () => {
    write({ 'hold-a': '' });
    const first = start(['run', 'build.yaml']);
    await first.reach(() => done() === 'a');
    expect(await flowchart('run', 'build.yaml')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Another "flowchart run" is using'),
    });
    remove('hold-a');
    expect((await first.ended).code).toBe(0);

    write({
      'build.yaml': Buffer.from(`\ufeff${pipelineOf('a', 'b', 'c').replaceAll('\n', '\r\n')}`, 'utf16le'),
    });
    expect(await succeed('run', 'build.yaml')).toMatch(/completed already/);
    expect((await onTerminal('run build.yaml --fresh')).stdout).toMatch(/Running \[.*100%/s);
    expect(done()).toBe('a b c a b c');
  });

  it('stops at a failed step, and goes on from it with an edited file only when told to', async () => {
    write({ 'fail-b': '' });
    expect(await flowchart('run', 'build.yaml')).toMatchObject({
      code: 1,
      stderr:
        'flowchart: build failed at "b": "sh" exited with 3: no luck. The same command tries that step again.\n',
    });
    write({ 'build.yaml': pipelineOf('a', 'c') });
    expect((await flowchart('run', 'build.yaml', '--resume')).stderr).toMatch(
      /steps were added, removed or renamed/,
    );
    write({ 'build.yaml': pipelineOf('a', 'b', 'c').replace('step.sh, b', 'step.sh, mended') });
    expect((await flowchart('run', 'build.yaml')).stderr).toMatch(/was edited.*--resume/);
    await succeed('run', 'build.yaml', '--resume');
    expect(done()).toBe('a b mended c');
  });

  it('takes input and participants, and prints the run as JSON', async () => {
    write({
      'greet.yaml':
        "name: greet\nsteps:\n  - sleep: 50ms\n  - { participant: greet, with: { name: '${who}' } }",
      'participants.mjs':
        "export const greet = ({ params }) => { console.log('hi'); return { text: `Hello, ${params.name}` }; };",
    });
    const run = await json(
      'run',
      'greet.yaml',
      '--input',
      '{"who":"Ann"}',
      '--participants',
      'participants.mjs',
      '--state',
      'new/state.db',
    );
    expect(run).toMatchObject({ status: 'completed', data: { text: 'Hello, Ann' } });
  });

  it('is drawn without an application', async () => {
    expect(await succeed('diagram', 'build.yaml')).toContain('n2("b<br>command")');
  });
}
