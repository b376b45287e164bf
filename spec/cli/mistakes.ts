import { JS, type Project } from './project';

const FILES = {
  'nothing.js': 'exports.answer = 42;',
  'throws.js': "throw new Error('DATABASE_URL is not set');",
  'lacks.js': "require('./absent');",
  'rejects.js': "Promise.reject(new Error('Nobody awaits me')); module.exports = new Promise(() => {});",
  'hangs.js': 'module.exports = new Promise(() => {});',
  'unfinished.ts': 'export const a = ;',
  'typo.yaml': 'name: typo\nsteps:\n  - comand: [ls]',
  'waits.yaml': 'name: waits\nsteps:\n  - waitFor: ever',
  'fine.yaml': 'name: fine\nsteps:\n  - set: { a: 1 }',
};

export function specifyMistakes({ flowchart, write }: Project) {
  beforeEach(() => write(FILES));

  it.each([
    ['chek', 2, /unknown command 'chek'.*Did you mean check/],
    ['check', 2, /Name the module.*-d /],
    ['jobs retyr', 2, /"jobs" has no command "retyr". It has: list, retry/],
    ['worker --lease soon', 2, /--lease.*not a duration/],
    ['export --from 2026-02-30', 2, /Write it like 2026-03-01/],
    ['run fine.yaml --input {a}', 2, /Give a JSON object/],
    ['rename Ticket', 2, /Say what to rename/],
    ['rename Ticket --states open', 2, /oldName=newName/],
    ['rename Ticket --states a=open a=new', 2, /"a" is renamed twice/],
    ['reconcile --where {}', 2, /--where needs a class/],
    ['diagram Ticket --tenant 1', 2, /--tenant needs --counts or --run/],
    [`rename Ticket --states new=open ${JS.join(' ')}`, 1, /still has "new"/],
    [`export --tenant 1 ${JS.join(' ')}`, 1, /needs the "tenant" option of connectFlowchart/],
    ['check -d absent.ts', 1, /Cannot load absent.ts: there is no such file/],
    ['check -d nothing.js', 1, /exports no DataSource and no flow/],
    ['check -d throws.js', 1, /Cannot load throws.js: DATABASE_URL is not set/],
    ['check -d lacks.js', 1, /Cannot find module '.\/absent'/],
    ['check -d rejects.js', 1, /Nobody awaits me/],
    ['check -d hangs.js', 1, /can never settle/],
    ['check -d unfinished.ts', 1, /unfinished.ts:1: Expression expected/],
    [`diagram Tickt ${JS.join(' ')}`, 1, /Did you mean "Ticket"/],
    [`work --for User:9 ${JS.join(' ')}`, 1, /There is no User with the key "9"/],
    ['diagram fine.yaml -o absent/a.dot', 1, /Cannot write absent\/a.dot: there is no such file or folder/],
    ['run absent.yaml', 1, /Cannot read absent.yaml/],
    ['run typo.yaml', 1, /typo.yaml:3:5: .*"command"/],
    ['run waits.yaml', 1, /waits at "ever"/],
    ['run fine.yaml --state app.sqlite', 1, /a database of something else/],
  ])('%s gets one line and exit code %i', async (words, code, message) => {
    const outcome = await flowchart(...words.split(' '));
    expect(outcome).toEqual({ code, stdout: '', stderr: expect.stringMatching(/^flowchart: [^\n]+\n$/) });
    expect(outcome.stderr).toMatch(message);
  });

  it('is an object under --json, and has a stack under --stack', async () => {
    expect(JSON.parse((await flowchart('run', 'typo.yaml', '--json')).stderr).error).toMatchObject({
      code: 'INVALID_DEFINITION',
      problems: [{ line: 3, column: 5 }],
    });
    expect((await flowchart('check', '-d', 'throws.js', '--stack')).stderr).toMatch(/at .*throws.js:1/);
  });
}
