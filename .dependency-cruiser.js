const { optionalPeers } = require('./scripts/entries');

/** A folder may import from the layers before its own, and from its own layer. */
const LAYERS = [
  ['time'],
  ['flowchart'],
  ['workchart'],
  ['mixin'],
  ['storage'],
  ['jobs'],
  ['work'],
  ['operations', 'upkeep'],
  ['runtime'],
  ['diagram', 'console', 'cli', 'testing', 'integrations'],
];

const inFolders = (folders) => `^lib/(${folders.join('|')})/`;
const inPackages = (names) => `(^|/)node_modules/(${names.join('|')})/`;
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    ...LAYERS.slice(0, -1).map((layer, index) =>
      forbid(
        `layer-order-${layer[0]}`,
        { path: inFolders(layer) },
        { path: [inFolders(LAYERS.slice(index + 1).flat()), '^lib/index\\.ts$'] },
      ),
    ),
    forbid('errors-import-nothing', { path: '^lib/errors\\.ts$' }, { path: '^lib/' }),
    forbid('folder-has-a-layer', {}, { path: '^lib/[^/]+/', pathNot: inFolders(LAYERS.flat()) }),
    forbid('no-cycle', {}, { circular: true }),
    forbid('no-unresolved', {}, { couldNotResolve: true }),
    forbid('only-lib-is-shipped', { path: '^lib/' }, { path: '^(spec|samples|scripts|bench)/' }),
    // An optional peer is also marked 'npm-no-pkg', for its entry in peerDependenciesMeta.
    forbid(
      'no-undeclared-package',
      {},
      { dependencyTypes: ['npm-no-pkg', 'npm-unknown'], dependencyTypesNot: ['npm-peer'] },
    ),
    forbid(
      'no-dev-dependency',
      {},
      { dependencyTypes: ['npm-dev'], dependencyTypesNot: ['npm', 'npm-peer', 'type-only', 'type-import'] },
    ),
    // They may name TypeORM's types, as `transition.manager` does, and load none of its code.
    forbid(
      'charts-know-no-typeorm',
      { path: inFolders(['time', 'flowchart', 'workchart', 'mixin']) },
      { path: inPackages(['typeorm']), dependencyTypesNot: ['type-only'] },
    ),
    forbid(
      'main-entry-stays-light',
      { path: '^lib/index\\.ts$' },
      {
        reachable: true,
        path: [
          inFolders(['diagram', 'console', 'cli', 'testing', 'integrations']),
          inPackages(optionalPeers),
        ],
      },
    ),
    forbid(
      'optional-peers-stay-in-integrations',
      { pathNot: '^lib/integrations/' },
      { path: inPackages(optionalPeers) },
    ),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.build.json' },
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['require', 'node', 'default', 'types'],
    },
  },
};
