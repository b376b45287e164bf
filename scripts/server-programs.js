/* Finds MySQL 8 and PgBouncer, and installs the one that is missing. */
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { run } = require('./run');

/** Outside the checkout, so that every clone shares one copy. */
const MYSQL_HOME = path.join(os.homedir(), '.cache', 'typeorm-flowchart', 'mysql-8');

const isRoot = process.getuid?.() === 0;
const versionOf = (program) => spawnSync(program, ['--version'], { encoding: 'utf8' }).stdout ?? '';

/** MariaDB also installs a `mysqld`, so the version decides. */
function mysqld() {
  const own = path.join(MYSQL_HOME, 'bin', 'mysqld');
  const found = [own, 'mysqld'].find((program) => /\bVer 8\./.test(versionOf(program)));
  if (found) return found;
  if (!versionOf('micromamba')) {
    throw new Error(
      "MySQL 8 is missing. Put its mysqld on the PATH, or micromamba to install conda-forge's.",
    );
  }
  fs.rmSync(MYSQL_HOME, { recursive: true, force: true });
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  run('micromamba', ['create', '--yes', '--quiet', '--prefix', MYSQL_HOME, ...channel, 'mysql-server=8']);
  return own;
}

function pgbouncer() {
  const debians = '/usr/sbin/pgbouncer';
  const found = ['pgbouncer', debians].find(versionOf);
  if (found) return found;
  if (!isRoot || !versionOf('apt-get')) {
    throw new Error('PgBouncer is missing. Put it on the PATH. On Debian: sudo apt-get install pgbouncer');
  }
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  run('apt-get', ['update', '-qq']);
  run('apt-get', ['install', '-qq', '--no-install-recommends', 'pgbouncer'], { env });
  return debians;
}

module.exports = { isRoot, mysqld, pgbouncer };
