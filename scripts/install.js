/* Installs the lockfile's packages unless they are there, so that a fresh clone needs no first step. */
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { manifest, root } = require('./entries');

const isInstalled = (name) => fs.existsSync(path.join(root, 'node_modules', name, 'package.json'));

if (!Object.keys({ ...manifest.dependencies, ...manifest.devDependencies }).every(isInstalled)) {
  console.error('Installing packages. The SQLite drivers may take a few minutes to compile.');
  const { status } = spawnSync('npm ci --include=dev --no-audit --no-fund', {
    cwd: root,
    shell: true,
    stdio: ['ignore', process.stderr, process.stderr],
  });
  process.exitCode = status ?? 1;
}
