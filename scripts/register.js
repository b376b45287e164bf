/*
 * Runs TypeScript without a build: node -r ./scripts/register.js file.ts
 * The package's own name resolves to lib/, and FLOWCHART_TYPEORM=0.3 or 0.3.20 swaps TypeORM for an older one.
 */
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const Module = require('node:module');
const path = require('node:path');
const { root, sourceOf } = require('./entries');

const CACHE = path.join(root, '.cache', 'register');
const TSCONFIG = path.join(root, 'tsconfig.json');
const settings = fs.readFileSync(TSCONFIG, 'utf8');
const compilerVersion = require('typescript/package.json').version;

const typeorm = process.env.FLOWCHART_TYPEORM || '1';
if (!['1', '0.3', '0.3.20'].includes(typeorm)) {
  throw new Error(`FLOWCHART_TYPEORM is "${typeorm}". Use 1, 0.3 or 0.3.20.`);
}

function transpile(source, fileName) {
  const ts = require('typescript');
  const { config } = ts.parseConfigFileTextToJson(TSCONFIG, settings);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, root);
  const { outputText, diagnostics } = ts.transpileModule(source, {
    fileName,
    reportDiagnostics: true,
    // As CommonJS, import() becomes require() and so passes through this hook too.
    compilerOptions: {
      ...options,
      module: ts.ModuleKind.CommonJS,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      inlineSourceMap: true,
    },
  });
  if (diagnostics.length === 0) return outputText;
  const host = { getCanonicalFileName: String, getCurrentDirectory: () => root, getNewLine: () => '\n' };
  throw new SyntaxError(ts.formatDiagnostics(diagnostics, host));
}

function compiled(fileName) {
  const source = fs.readFileSync(fileName, 'utf8');
  const key = createHash('sha256').update([compilerVersion, settings, fileName, source].join('\0'));
  const cached = path.join(CACHE, `${key.digest('hex')}.js`);
  if (fs.existsSync(cached)) return fs.readFileSync(cached, 'utf8');

  const output = transpile(source, fileName);
  // Renamed into place, so that a process starting alongside never reads half a file.
  const draft = `${cached}.${process.pid}`;
  fs.mkdirSync(CACHE, { recursive: true });
  fs.writeFileSync(draft, output);
  fs.renameSync(draft, cached);
  return output;
}

process.setSourceMapsEnabled(true);
require.extensions['.ts'] = (module, fileName) => module._compile(compiled(fileName), fileName);

const resolveFilename = Module._resolveFilename;
Module._resolveFilename = function (request, parent, ...rest) {
  const resolve = (name, from = parent) => resolveFilename.call(this, name, from, ...rest);
  if (typeorm !== '1' && /^typeorm($|\/)/.test(request)) {
    return resolve(request.replace('typeorm', `typeorm-${typeorm}`), module);
  }
  if (/^\.\.?\/.*\.js$/.test(request) && parent?.filename?.endsWith('.ts')) {
    const source = path.resolve(path.dirname(parent.filename), request.replace(/\.js$/, '.ts'));
    if (fs.existsSync(source)) return source;
  }
  return resolve(sourceOf(request) ?? request);
};
