/* Installs a tarball beside other majors of its peers, and runs the programs in peer-programs/ there. */
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { manifest } = require('./entries');
const { installPackage } = require('./install-package');
const { PEER_SETS } = require('./peer-sets');
const { check, node, tsc } = require('./run');
const { USER_OPTIONS, writeFiles } = require('./user-project');

const FORMATS = ['commonjs', 'module'];

function compile(cwd, programs) {
  const files = {};
  for (const type of FORMATS) {
    writeFiles(cwd, { [`${type}/package.json`]: { type } });
    for (const name of ['orders', ...programs]) {
      files[`${type}/${name}.ts`] = fs.readFileSync(
        path.join(__dirname, 'peer-programs', `${name}.ts`),
        'utf8',
      );
    }
  }
  // NestJS 12 is ESM, which CommonJS may import only under `nodenext`.
  const compilerOptions = { ...USER_OPTIONS, module: 'nodenext' };
  writeFiles(cwd, { ...files, 'tsconfig.json': { compilerOptions, files: Object.keys(files) } });
  tsc('typescript', [], { cwd });
}

function checkRefusal(cwd, entry, expected) {
  const program = `try { require('${manifest.name}/${entry}'); } catch (error) { console.log(String(error)); }`;
  const printed = node(['--eval', program], { cwd }).trim();
  assert.match(printed, /^MissingPeer: /);
  assert.match(printed, expected);
}

function checkSet(tarball, name, { versions, programs, refusals = {} }) {
  const { folder: cwd, remove } = installPackage({
    from: tarball,
    packages: ['better-sqlite3', '@types/node'],
    versions,
  });
  check(`${name} peers: the programs compile`, () => compile(cwd, programs));
  for (const program of programs) {
    // Of the peers, only NestJS loads differently from ESM.
    for (const type of program === 'nestjs' ? FORMATS : ['commonjs']) {
      check(`${name} peers: ${program} works, as ${type}`, () =>
        node([`${type}/${program}.js`], { cwd, timeout: 60_000 }),
      );
    }
  }
  for (const [entry, expected] of Object.entries(refusals)) {
    check(`${name} peers: ${entry} names the versions that work`, () => checkRefusal(cwd, entry, expected));
  }
  remove();
}

function checkPeers(tarball) {
  check('the oldest and the newest set have every peer', () => {
    for (const { versions } of [PEER_SETS.oldest, PEER_SETS.newest]) {
      assert.deepEqual(
        Object.keys(manifest.peerDependencies).filter((name) => !versions[name]),
        [],
      );
    }
  });
  for (const [name, set] of Object.entries(PEER_SETS)) {
    check(`${name} peers: installs`, () => checkSet(tarball, name, set));
  }
}

module.exports = { checkPeers };
