const { spawnSync } = require('node:child_process');
const { root } = require('./entries');

/** Runs a program and returns what it printed. A failure throws, with the output. */
function run(program, args, options = {}) {
  const { status, signal, error, stdout, stderr } = spawnSync(program, args, {
    cwd: root,
    encoding: 'utf8',
    maxBuffer: 64 * 1024 * 1024,
    timeout: 10 * 60_000,
    ...options,
  });
  if (status === 0) return stdout;
  const outcome = error?.message ?? signal ?? `exit code ${status}`;
  throw new Error(`${[program, ...args].join(' ')} failed (${outcome})\n${stdout ?? ''}${stderr ?? ''}`);
}

const node = (args, options) => run(process.execPath, args, options);

const COMPILERS = ['typescript', 'typescript-5.4'];
const tsc = (compiler, args, options) => node([require.resolve(`${compiler}/lib/tsc.js`), ...args], options);

/** Runs one named check and reports it. A failure sets the exit code, and later checks still run. */
function check(name, body) {
  try {
    body();
    console.log(`ok      ${name}`);
  } catch (error) {
    console.log(`FAILED  ${name}\n${error.message}`);
    process.exitCode = 1;
  }
}

module.exports = { COMPILERS, check, node, run, tsc };
