/* A download address in the lockfile would tie every install to the registry of whoever wrote it. */
const assert = require('node:assert/strict');
const { packages } = require('../package-lock.json');
const { manifest } = require('./entries');
const { check, run } = require('./run');

for (const file of run('git', ['ls-files', '*package-lock.json']).trim().split('\n')) {
  check(`${file} holds no download address`, () => {
    const locked = Object.entries(require(`../${file}`).packages);
    assert.deepEqual(
      locked.filter(([, { resolved, link }]) => resolved && !link).map(([name]) => name),
      [],
    );
  });
}

check('package-lock.json agrees with package.json', () => {
  for (const field of ['dependencies', 'devDependencies', 'peerDependencies', 'peerDependenciesMeta']) {
    assert.deepEqual(packages[''][field], manifest[field]);
  }
});
