import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { loadOperation, operation, participant } from 'typeorm-flowchart/operations';
import { parse } from 'yaml';
import { z } from 'zod';
import { InvalidDefinition } from '../../lib/errors';
import { compileCondition } from '../../lib/operations/language/loading/expression';
import { DEFINITION_KEYS } from '../../lib/operations/language/loading/load-operation';
import { STEP_SYNTAX } from '../../lib/operations/language/loading/step-syntax';
import schema from '../../lib/operations/operation.schema.json';

const participants = {
  notify: participant({
    params: z.object({ text: z.string(), times: z.number().default(1) }),
    run: ({ params }) => ({ sent: params }),
  }),
  double: operation('double').step('x', ({ data }) => ({ twice: data.n * 2 })),
};
const load = (steps, options) => loadOperation(`name: x\nsteps:\n${steps}`, { participants, ...options });

function problemsOf(source, options) {
  try {
    loadOperation(source, { participants, ...options });
  } catch (error) {
    expect(error).toBeInstanceOf(InvalidDefinition);
    return error.problems.map(({ line, column, message }) => `${line}:${column} ${message}`);
  }
  throw new Error('It loaded.');
}

const EVERYTHING = `
name: everything
version: 3
description: Each kind of step.
defaults: { n: 2 }
onFailure: { participant: notify, with: { text: failed } }
steps:
  - { participant: notify, with: { text: hi }, retry: { attempts: 2, backoff: 1s }, undo: { set: { a: 1 } } }
  - { command: [echo, 1], env: { A: 1 }, timeout: 1s, onTimeout: continue, onError: { set: { a: 1 }, continue: true } }
  - { set: { a: 1 }, scratch: [a] }
  - { fail: no, if: false }
  - { finish: true, unless: true }
  - { branch: '\${a} == 1', then: [], else: [] }
  - { repeat: { until: true }, steps: [] }
  - { each: [1], as: one, concurrency: 2, steps: [] }
  - { parallel: [[], { set: {} }], wait: first }
  - { assign: approve, group: finance, deadline: 2 days }
  - { action: close, entity: '\${order}' }
  - { detach: [] }
  - { transaction: [] }
  - { sleep: 2030-01-01T00:00:00Z }
  - { waitFor: shipped, timeout: 3 days }
  - { waitUntil: true, every: 1m }
  - { steps: [], name: group }
`;

test('every kind of step loads, and passes the JSON Schema', () => {
  const { tree, version } = loadOperation(EVERYTHING, { participants });
  expect(version).toBe(3);
  expect(tree.children.map(({ kind }) => kind).join(' ')).toBe(
    'step command step step finish branch repeat each parallel assign action detach transaction sleep waitFor waitUntil sequence',
  );
  const validate = new Ajv({ allowUnionTypes: true, strictTypes: false }).compile(schema);
  expect(validate(parse(EVERYTHING)) || validate.errors).toBe(true);
  for (const step of [{ command: 'ls -l' }, { partcipant: 'a' }, { each: [1] }, { set: {}, timeout: 3 }]) {
    expect(validate({ name: 'x', steps: [step] })).toBe(false);
  }
});

test('the JSON Schema has the keys that the loader takes', () => {
  const described = schema.definitions.step.oneOf.map(({ required, properties }) => [
    required[0],
    Object.keys(properties).sort(),
  ]);
  expect(described).toEqual(
    Object.entries(STEP_SYNTAX).map(([kind, { keys }]) => [kind, [kind, ...keys].sort()]),
  );
  expect(Object.keys(schema.properties)).toEqual(DEFINITION_KEYS);
});

test('participants get checked parameters, and a lone field keeps its type', async () => {
  const op = load(`
  - { participant: double, with: { n: '\${list.length}' } }
  - { participant: notify, with: { text: '\${list[1].name} x\${twice}', times: '\${twice}' } }`);
  expect((await op.call({ list: [{}, { name: '${twice}' }] })).data.sent).toEqual({
    text: '${twice} x4',
    times: 4,
  });
  await expect(load("  - { participant: notify, with: { text: '${n}' } }").call({ n: 1 })).rejects.toThrow(
    /"notify" is invalid. text/,
  );
});

test('defaults, cases, loops, handlers and merged keys run', async () => {
  const op = loadOperation(`
name: x
defaults: { size: s, list: [] }
steps:
  - branch: \${size}
    cases: { s: [&small { set: { price: 1 } }], otherwise: [{ set: { price: 2 } }] }
  - { <<: *small, if: false }
  - { repeat: 2, steps: [{ set: { list: ['\${list}'] } }] }
  - { fail: sold_out, onFailure: { set: { late: true }, continue: true } }
  - { fail: closed, with: 'No \${size} today' }`);
  const { data, error } = await op.call();
  expect(data).toEqual({ size: 's', price: 1, list: [[[]]], late: true });
  expect(error).toMatchObject({ code: 'closed', message: 'No s today' });
});

test('an argument stays as it was written', () => {
  expect(load('  - command: [tag, 1.10, 007, 1e3, ~, no]').tree.children[0].argv).toEqual([
    'tag',
    '1.10',
    '007',
    '1e3',
    '~',
    'no',
  ]);
});

describe('as editors save it', () => {
  const yaml = 'name: café\nsteps:\n  - set:\n      text: |\n        é\n        😀\n';
  const json = JSON.stringify(parse(yaml), null, '\t');
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const forms = {
    text: (text) => text,
    'text with a mark': (text) => `\uFEFF${text}`,
    'UTF-8 with a mark': (text) => Buffer.from(`\uFEFF${text}`),
    'UTF-16 LE and CRLF': (text) => utf16(`\uFEFF${text.replaceAll('\n', '\r\n')}`),
    'UTF-16 BE': (text) => utf16(`\uFEFF${text}`).swap16(),
    'UTF-16 with no mark': utf16,
    CR: (text) => text.replaceAll('\n', '\r'),
  };
  test.each(Object.entries(forms))('%s', async (_, save) => {
    for (const text of [yaml, json]) {
      const op = loadOperation(save(text));
      expect([op.name, await op.callOrThrow()]).toEqual(['café', { text: 'é\n😀\n' }]);
    }
    expect(problemsOf(save('name: x\nsteps:\n  - slep: 1s'))).toEqual([
      '3:5 "slep" is no kind of step. Did you mean "sleep"?',
    ]);
  });

  test('a legacy code page is refused, not guessed', () => {
    expect(problemsOf(Buffer.from('steps: []\nname: café', 'latin1'))).toEqual([
      '2:10 This is not UTF-8 text. Save the file as UTF-8.',
    ]);
  });
});

test('reports every problem, with its line, its column and the nearest name', () => {
  const text = `name: x
step: []
steps:
  - participant: notfy
  - each: \${files}
    concurency: 2
    steps:
      - command: ls -l
      - participant: notify
        with: { text: 3, times: '\${n}' }
        timeout: soon
  - set: { a: '\${b' }
    if: status == open
  - participant: constructor
    retry: { attempts: 0 }`;
  expect(problemsOf(text)).toEqual([
    '2:1 "step" is not a key of a definition. Did you mean "steps"?',
    '4:18 There is no participant "notfy". Did you mean "notify"?',
    '6:5 "concurency" is not a key of "each". Did you mean "concurrency"?',
    expect.stringMatching(/^8:18 A command is a list/),
    expect.stringMatching(/^10:23 The parameters of "notify": text:/),
    expect.stringMatching(/^11:18 .*"timeout" is 'soon', which is not a duration/),
    '12:10 "${b" lacks its closing "}".',
    expect.stringMatching(/^13:9 .*Write a field as \$\{name\}/),
    expect.stringMatching(/^14:18 There is no participant "constructor"/),
    expect.stringMatching(/^15:24 .*"attempts" must be a whole number/),
  ]);
});

const bomb = Array.from({ length: 9 }, (_, n) => `a${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`).join('\n');
test.each([
  ['nothing', '', /^1:1 A definition is a mapping/],
  ['no name', 'steps: []', /"name" is missing/],
  ['broken JSON', '{ "name": "x",\n  "steps": [}', /^2:\d+ /],
  ['a repeated key', 'name: x\nsteps: []\nname: y', /^3:1 The key "name" is here twice/],
  ['a bare field in brackets', 'name: x\nsteps:\n  - command: [echo, ${a}]', /^3:22 .*needs quotes/],
  ['a Markdown fence', '```yaml\nname: x\nsteps: []\n```', /^1:1 .*Markdown fence/],
  ['a no-break space', 'name:\u00a0x\nsteps: []', /^1:5 .*no-break space/],
  ['a tab', 'name: x\nsteps:\n\t- sleep: 1s', /^3:1 Tabs/],
  ['two documents', 'name: x\nsteps: []\n---\nname: y', /^3:1 A second document/],
  ['a tag', 'name: !!js/function x\nsteps: []', /^1:7 .*tag/],
  ['an alias of itself', 'name: x\nsteps: &a [{ steps: *a }]', /No anchor &a/],
  ['aliases that multiply', `a0: &a0 x\n${bomb}`, /more than 100000 values/],
  ['deep nesting', `steps: ${'['.repeat(100)}${']'.repeat(100)}`, /more than 64 levels/],
  ['very deep nesting', `steps: ${'['.repeat(10_000)}${']'.repeat(10_000)}`, /more than 64 levels/],
  ['too much text', `# ${'x'.repeat(300_000)}`, /too large/],
])('refuses %s', (_, text, problem) => {
  expect(problemsOf(text)[0]).toMatch(problem);
});

test('commands can be refused or listed, in handlers too', () => {
  const text = 'name: x\nsteps:\n  - command: [echo]\n    undo: { command: ["${tool}"], env: { PATH: . } }';
  expect(problemsOf(text, { commands: false })).toHaveLength(2);
  expect(problemsOf(text, { commands: ['echo'] })).toEqual([
    expect.stringMatching(/^4:22 The program "\$\{tool\}" is not among/),
    expect.stringMatching(/may not set "env"/),
  ]);
});

describe('conditions', () => {
  const data = {
    n: 5,
    big: 2n ** 60n,
    s: 'a b',
    no: false,
    none: null,
    at: new Date('2026-01-02'),
    tags: ['x'],
  };
  test.each([
    ['${n} > 4 and ${n} <= 5.0', true],
    ["${n} == '5'", false],
    ['${big} > 1152921504606846975', true],
    ["${s} == 'a b' && !${no}", true],
    ['true or false and false', true],
    ['not (true or false)', false],
    ["${at} >= '2026-01-01'", true],
    ["'x' in ${tags} and ${n} in [-1, 5] and 'b' in ${s}", true],
    ['${none} == null', true],
    ['exists ${gone} and ${gone} > 1', false],
    ['exists(${__proto__}) or exists ${s.constructor}', false],
  ])('%s is %s', (text, value) => {
    expect(compileCondition(text)(data)).toBe(value);
  });

  test.each(['${n} = 5', '${n} >', '(true', 'process.exit(1)', '${n + 1} > 2', "'open", '1 < 2 < 3', ''])(
    'refuses "%s"',
    (text) => {
      expect(() => compileCondition(text)).toThrow(InvalidDefinition);
    },
  );

  test.each([
    ['${gone} == 1', /no field \$\{gone\}/],
    ['${s} > 1', /have no order/],
    ["${at} > '01/02/2026'", /have no order/],
  ])('%s is an error when it runs', (text, message) => {
    expect(() => compileCondition(text)(data)).toThrow(message);
  });
});

test('the JSON Schema takes the sample pipeline and the definitions in the docs, which load', () => {
  const validate = new Ajv({ allowUnionTypes: true, strictTypes: false }).compile(schema);
  const read = (file) => readFileSync(join(__dirname, '../..', file), 'utf8');
  const [, guide] = /```yaml\n(.*?)```/s.exec(read('docs/operations.md'));
  for (const text of [guide, read('samples/operations/pipeline.yaml')]) {
    expect([validate(parse(text)), validate.errors]).toEqual([true, null]);
    expect(loadOperation(text, { participants: { notify() {} } }).tree.children).not.toEqual([]);
    expect(validate(parse(text.replace('concurrency', 'concurency')))).toBe(false);
  }
});
