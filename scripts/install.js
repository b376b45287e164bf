/*
 * Installs what is missing, so that a fresh clone needs no first step: node scripts/install.js [--optimised] [DRIVER...]
 * Where a SQLite driver has to be compiled, it is optimised lightly, unless --optimised asks for the usual build.
 */
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { DRIVERS } = require('./drivers');
const { manifest, root } = require('./entries');

const { values, positionals } = parseArgs({
  options: { optimised: { type: 'boolean' } },
  allowPositionals: true,
});

const modules = path.join(root, 'node_modules');
const isInstalled = (name) => fs.existsSync(path.join(modules, name, 'package.json'));

async function npm(command, variables = {}) {
  const env = { ...process.env, ...variables };
  // Standard output is left to the script that the caller asked for.
  const child = spawn(`npm ${command}`, { cwd: root, env, shell: true, stdio: ['ignore', 2, 2] });
  const [status] = await once(child, 'exit');
  if (status !== 0) process.exitCode = 1;
  return status === 0;
}

/** Marks a lightly optimised build. */
const markOf = ({ home }) => path.join(home, 'build', 'quick');

function needsBuild(driver) {
  if (positionals.length > 0 && !positionals.includes(driver.name)) return false;
  return (
    !fs.existsSync(path.join(driver.home, driver.binary)) ||
    (values.optimised && fs.existsSync(markOf(driver)))
  );
}

async function build(driver) {
  if (values.optimised) {
    if (await npm(`rebuild ${driver.name}`)) fs.rmSync(markOf(driver), { force: true });
    return;
  }
  // These come after the driver's own -O3, and so replace it.
  const { CFLAGS = '', CXXFLAGS = '' } = process.env;
  const flags = { CFLAGS: `-Og ${CFLAGS}`, CXXFLAGS: `-O0 ${CXXFLAGS}` };
  if (await npm(`rebuild ${driver.name}`, flags)) fs.writeFileSync(markOf(driver), '');
}

async function main() {
  if (!Object.keys({ ...manifest.dependencies, ...manifest.devDependencies }).every(isInstalled)) {
    const install = fs.existsSync(modules) ? 'install --no-save' : 'ci';
    if (!(await npm(`${install} --include=dev --ignore-scripts --no-audit --no-fund`))) return;
  }

  const drivers = DRIVERS.filter(needsBuild);
  if (drivers.length === 0) return;
  const names = drivers.map(({ name }) => name).join(' and ');
  console.error(`Building ${names}. This can take ${values.optimised ? 'two minutes' : 'a minute'}, once.`);
  // On two cores npm would compile the drivers one after the other.
  await Promise.all(drivers.map(build));
}

main();
