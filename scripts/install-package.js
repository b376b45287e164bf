/* Installs the package as a user would, into a temporary project outside the checkout. */
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { build } = require('./build');
const { DRIVERS } = require('./drivers');
const { manifest, optionalPeers, root } = require('./entries');
const { localPrebuilds } = require('./local-prebuilds');
const { run } = require('./run');
const { writeFiles } = require('./user-project');

const NATIVE = DRIVERS.map(({ name }) => name);

// `npm run` hands its project's settings down as variables, and a user's install has none of them.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle)_|npm_config_local_prefix|NODE_PATH)/i.test(name),
  ),
);

const versionOf = (name) =>
  JSON.parse(fs.readFileSync(path.join(root, 'node_modules', name, 'package.json'), 'utf8')).version;

/** Packs the checkout into `folder` and returns the tarball's path. */
function pack(folder) {
  build();
  run('npm', ['pack', '--ignore-scripts', '--pack-destination', folder], { env });
  return path.join(folder, `${manifest.name}-${manifest.version}.tgz`);
}

/** The git URL of the checkout's last commit. */
const gitUrl = () => `git+${pathToFileURL(root).href}#${run('git', ['rev-parse', 'HEAD']).trim()}`;

/**
 * Returns `{ folder, remove }` of a project that has the package, its required peers and `packages`, in the
 * checkout's versions unless `versions` names others or more. `from` is a tarball or a git URL;
 * the default is a fresh tarball.
 */
function installPackage({ from, packages = [], versions = {} } = {}) {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'flowchart-app-')));
  const remove = () => fs.rmSync(folder, { recursive: true, force: true });
  try {
    const peers = Object.keys(manifest.peerDependencies).filter((name) => !optionalPeers.includes(name));
    const fetched = [...peers, ...packages].filter((name) => !NATIVE.includes(name));
    const dependencies = Object.fromEntries(fetched.map((name) => [name, versionOf(name)]));
    writeFiles(folder, {
      'package.json': {
        private: true,
        dependencies: { ...dependencies, ...versions, [manifest.name]: from ?? pack(folder) },
      },
    });
    run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund'], {
      cwd: folder,
      env: { ...env, ...(from?.startsWith('git+') && localPrebuilds(folder)) },
    });

    // A driver takes minutes to compile, so the checkout's is linked.
    for (const name of packages.filter((each) => NATIVE.includes(each))) {
      fs.symlinkSync(
        path.join(root, 'node_modules', name),
        path.join(folder, 'node_modules', name),
        'junction',
      );
    }
    return { folder, remove };
  } catch (error) {
    remove();
    throw error;
  }
}

module.exports = { gitUrl, installPackage, pack, userEnv: env };
