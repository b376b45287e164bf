/* The package's entry points, read from package.json so that every check follows its `exports`. */
const path = require('node:path');
const manifest = require('../package.json');

const root = path.resolve(__dirname, '..');

const exported = Object.entries(manifest.exports).map(([subpath, target]) => {
  const built = target.default ?? target;
  return {
    specifier: path.posix.join(manifest.name, subpath),
    name: subpath === '.' ? 'index' : subpath.slice(2),
    source: path.join(root, built.replace('./dist/', './lib/').replace(/\.js$/, '.ts')),
    built: path.join(root, built),
    types: target.types && path.join(root, target.types),
    isIntegration: built.includes('/integrations/'),
  };
});

module.exports = {
  root,
  manifest,
  /** The exports that are code. */
  entries: exported.filter(({ types }) => types),
  /** The exports that the build copies as they are. */
  assets: exported.filter(({ types, source, built }) => !types && source !== built),
  optionalPeers: Object.keys(manifest.peerDependenciesMeta),
  sourceOf: (specifier) => exported.find((entry) => entry.specifier === specifier)?.source,
};
