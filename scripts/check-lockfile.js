/* A download address in the lockfile would tie every install to the registry of whoever wrote it. */
const assert = require('node:assert/strict');
const { packages } = require('../package-lock.json');
const { manifest } = require('./entries');
const { check } = require('./run');

check('the lockfile holds no download address', () => {
  const addressed = Object.keys(packages).filter((name) => packages[name].resolved);
  assert.deepEqual(addressed, []);
});

check('the lockfile agrees with package.json', () => {
  for (const field of ['dependencies', 'devDependencies', 'peerDependencies', 'peerDependenciesMeta']) {
    assert.deepEqual(packages[''][field], manifest[field]);
  }
});
