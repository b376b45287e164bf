/* Installs what is missing, so that a fresh clone needs no first step. */
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { DRIVERS } = require('./drivers');
const { manifest, root } = require('./entries');

const modules = path.join(root, 'node_modules');
const isInstalled = (name) => fs.existsSync(path.join(modules, name, 'package.json'));

async function npm(command) {
  // Standard output is left to the script that the caller asked for.
  const child = spawn(`npm ${command}`, { cwd: root, shell: true, stdio: ['ignore', 2, 2] });
  const [status] = await once(child, 'exit');
  if (status !== 0) process.exitCode = 1;
  return status === 0;
}

async function main() {
  if (!Object.keys({ ...manifest.dependencies, ...manifest.devDependencies }).every(isInstalled)) {
    const install = fs.existsSync(modules) ? 'install --no-save' : 'ci';
    if (!(await npm(`${install} --include=dev --ignore-scripts --no-audit --no-fund`))) return;
  }

  // On two cores npm would compile the drivers one after the other.
  const drivers = DRIVERS.filter(({ home, binary }) => !fs.existsSync(path.join(home, binary))).map(
    ({ name }) => name,
  );
  if (drivers.length > 0)
    console.error(`Building ${drivers.join(' and ')}. This can take two minutes, once.`);
  await Promise.all(drivers.map((name) => npm(`rebuild ${name}`)));
}

main();
