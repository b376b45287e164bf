/* Checks the package as users get it: packed, from a git URL, and beside other majors of its peers. */
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { createRequire } = require('node:module');
const os = require('node:os');
const path = require('node:path');
const { checkPeers } = require('./check-peers');
const { codeBlocksOf } = require('./code-blocks');
const { assets, entries, manifest, optionalPeers, root } = require('./entries');
const { gitUrl, installPackage, pack } = require('./install-package');
const { check, node, run, tsc } = require('./run');
const { USER_OPTIONS, writeFiles } = require('./user-project');

const tool = (folder, name) => path.join(folder, 'node_modules', '.bin', name);
const withoutPeers = entries.filter(({ isIntegration }) => !isIntegration);

function checkExample(cwd) {
  const [{ code }] = codeBlocksOf(path.join(root, 'README.md'));
  writeFiles(cwd, {
    'example.cts': code,
    'example.mts': code,
    'tsconfig.json': { compilerOptions: USER_OPTIONS, files: ['example.cts', 'example.mts'] },
  });
  tsc('typescript', [], { cwd });
  for (const file of ['example.cjs', 'example.mjs']) node([file], { cwd, timeout: 60_000 });
}

function checkNamedExports(cwd) {
  for (const { specifier } of withoutPeers) {
    const program = `
      const required = require('${specifier}');
      import('${specifier}').then((imported) => {
        const lost = Object.keys(required).filter((name) => imported[name] !== required[name]);
        require('node:assert').deepStrictEqual(lost, []);
      });`;
    node(['--eval', program], { cwd });
  }
  for (const { specifier } of assets) createRequire(path.join(cwd, 'package.json'))(specifier);
}

function checkTypesWithoutPeers(cwd) {
  const present = optionalPeers.filter((name) => fs.existsSync(path.join(cwd, 'node_modules', name)));
  assert.deepEqual(present, [], 'An optional peer was installed.');
  const compilerOptions = { ...USER_OPTIONS, target: 'ESNext', skipLibCheck: false, noEmit: true };
  writeFiles(cwd, {
    'entries.ts': withoutPeers
      .map(({ specifier, name }) => `export * as ${name} from '${specifier}';`)
      .join('\n'),
    'tsconfig.entries.json': { compilerOptions, files: ['entries.ts'] },
  });
  tsc('typescript', ['--project', 'tsconfig.entries.json'], { cwd });
}

function checkMissingPeers(cwd) {
  for (const { specifier } of entries.filter(({ isIntegration }) => isIntegration)) {
    const program = `try { require('${specifier}'); } catch (error) { console.log(error.code, error.message); }`;
    const printed = node(['--eval', program], { cwd });
    const advice = /^MISSING_PEER .*npm install (.+)$/m.exec(printed);
    assert.ok(advice, `${specifier} does not say what to install: ${printed || 'it loads'}`);
    const undeclared = advice[1].split(' ').filter((name) => !optionalPeers.includes(name));
    assert.deepEqual(undeclared, [], `${specifier} asks for packages that are not optional peers.`);
  }
}

function checkInstalled(source, from, { withTutorial = false } = {}) {
  check(`${source}: installs`, () => {
    const packages = ['better-sqlite3', '@types/node', ...(withTutorial ? ['typescript'] : [])];
    const { folder, remove } = installPackage({ from: from(), packages });
    check(`${source}: the README's example compiles, and runs from CommonJS and ESM`, () =>
      checkExample(folder),
    );
    check(`${source}: entries load, with the same names from ESM`, () => checkNamedExports(folder));
    check(`${source}: types need no optional peer`, () => checkTypesWithoutPeers(folder));
    check(`${source}: integrations say what to install`, () => checkMissingPeers(folder));
    for (const bin of Object.keys(manifest.bin)) {
      check(`${source}: ${bin} --help`, () =>
        assert.match(run(tool(folder, bin), ['--help'], { cwd: folder }), /Usage/),
      );
    }
    if (withTutorial)
      check(`${source}: the tutorial works as written`, () =>
        node([require.resolve('./check-tutorial'), folder]),
      );
    remove();
  });
}

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'flowchart-pack-'));
try {
  const tarball = pack(scratch);
  check('publint', () => run(tool(root, 'publint'), ['run', tarball, '--strict']));
  check('attw', () => run(tool(root, 'attw'), [tarball, '--no-definitely-typed']));
  checkInstalled('tarball', () => tarball, { withTutorial: true });
  checkInstalled('git URL', gitUrl);
  checkPeers(tarball);
} finally {
  fs.rmSync(scratch, { recursive: true, force: true });
}
