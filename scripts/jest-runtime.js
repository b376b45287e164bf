/* Jest's runtime, less the work that it repeats for every spec file. Each file still has modules of its own. */
const { AsyncLocalStorage } = require('node:async_hooks');
const path = require('node:path');
const v8 = require('node:v8');
const vm = require('node:vm');
const { default: Runtime } = require('jest-runtime');

// Bytecode serves every later file. Optimised code is lost with its sandbox, so only the hottest loops repay it.
v8.setFlagsFromString('--no-flush-bytecode');
if (process.versions.node.startsWith('20.')) v8.setFlagsFromString('--interrupt-budget=2000000');

/** `Date` and the timers are left out, since fake timers replace them. */
const BUILT_INS =
  'Array, Boolean, Error, Function, JSON, Map, Math, Number, Object, Promise, Reflect, RegExp, Set, String, ' +
  'Symbol, Uint8Array, WeakMap, WeakSet, Buffer';
// Every read of a sandbox's global goes through a proxy, which a constant of the same name avoids.
const shadowBuiltIns = new vm.Script(`const { ${BUILT_INS} } = globalThis;`);

/** A script belongs to no sandbox, so a worker compiles each module once. */
const scripts = new Map();

function scriptOf(source, filename, parameters) {
  if (scripts.get(filename)?.source !== source) {
    // The header has a line of its own, so that positions match the source maps.
    const wrapped = `(function (${parameters}) {\n${source.replace(/^#!/, '//')}\n})`;
    scripts.set(filename, { source, script: new vm.Script(wrapped, { filename, lineOffset: -1 }) });
  }
  return scripts.get(filename).script;
}

/** Jest remembers no answer of `moduleNameMapper`, and asks it twice for each `require`. */
const remembering = new WeakSet();

function rememberMappedNames(resolver) {
  if (remembering.has(resolver)) return;
  remembering.add(resolver);
  const resolve = resolver.resolveStubModuleName.bind(resolver);
  const answers = new Map();
  resolver.resolveStubModuleName = (from, name, options) => {
    const key = `${from}\0${name}\0${options?.conditions}`;
    if (!answers.has(key)) answers.set(key, resolve(from, name, options));
    return answers.get(key);
  };
}

/** Packages are neither transformed nor edited, so a worker reads each of their files once. */
const packageSources = new Map();
const isInPackage = (filename) => filename.includes(`${path.sep}node_modules${path.sep}`);

module.exports = class extends Runtime {
  #storages = new Set();

  constructor(config, environment, resolver, ...rest) {
    super(config, environment, resolver, ...rest);
    const { coreModule, executor, transformCache } = this;
    rememberMappedNames(resolver);
    shadowBuiltIns.runInContext(environment.getVmContext());

    const transform = transformCache.transform.bind(transformCache);
    transformCache.transform = (filename, options) => {
      if (!isInPackage(filename)) return transform(filename, options);
      if (!packageSources.has(filename)) packageSources.set(filename, transform(filename, options));
      return packageSources.get(filename);
    };

    executor.compile = (source, filename) => {
      const context = environment.getVmContext();
      return context && scriptOf(source, filename, executor.injectedModuleParameters).runInContext(context);
    };

    const storages = this.#storages;
    const asyncHooks = {
      ...require('node:async_hooks'),
      AsyncLocalStorage: class extends AsyncLocalStorage {
        constructor(...options) {
          super(...options);
          storages.add(this);
        }
      },
    };
    const requireCore = coreModule.require.bind(coreModule);
    coreModule.require = (name) => (/^(node:)?async_hooks$/.test(name) ? asyncHooks : requireCore(name));
  }

  teardown() {
    // Until a storage is disabled, Node keeps it and visits it for every promise of the files that follow.
    for (const storage of this.#storages) storage.disable();
    super.teardown();
  }
};
