const fs = require('node:fs');
const path = require('node:path');
const { DRIVERS } = require('./drivers');
const { run } = require('./run');

/**
 * For a git URL, npm installs the development packages in a clone, and would compile the SQLite drivers again.
 * This archives the checkout's binaries in `folder`, and returns the variables that make prebuild-install take them.
 */
function localPrebuilds(folder) {
  const variables = {};
  for (const { name, home, binary } of DRIVERS) {
    const manifest = JSON.parse(fs.readFileSync(path.join(home, 'package.json'), 'utf8'));
    const napi = manifest.binary?.napi_versions.at(-1);
    const runtime = napi ? `napi-v${napi}` : `node-v${process.versions.modules}`;
    const archive = `${name}-v${manifest.version}-${runtime}-${process.platform}-${process.arch}.tar.gz`;
    run('tar', ['-czf', path.join(folder, archive), binary], { cwd: home });
    variables[`npm_config_${name.replace('-', '_')}_local_prebuilds`] = folder;
  }
  return variables;
}

module.exports = { localPrebuilds };
