/* Turns one TypeScript file into CommonJS, through a cache that every process and jest target shares. */
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { root } = require('./entries');

const CACHE = path.join(root, '.cache', 'register');
const TSCONFIG = path.join(root, 'tsconfig.json');
const settings = fs.readFileSync(TSCONFIG, 'utf8');
const compilerVersion = require('typescript/package.json').version;

function transpile(source, fileName) {
  const ts = require('typescript');
  const { config } = ts.parseConfigFileTextToJson(TSCONFIG, settings);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, root);
  const { outputText, diagnostics } = ts.transpileModule(source, {
    fileName,
    reportDiagnostics: true,
    // As CommonJS, import() becomes require() and so is compiled here too.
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

function cacheKey(source, fileName) {
  return createHash('sha256').update([compilerVersion, settings, fileName, source].join('\0')).digest('hex');
}

function compile(source, fileName) {
  const cached = path.join(CACHE, `${cacheKey(source, fileName)}.js`);
  if (fs.existsSync(cached)) return fs.readFileSync(cached, 'utf8');

  const output = transpile(source, fileName);
  // Renamed into place, so that a process starting alongside never reads half a file.
  const draft = `${cached}.${process.pid}`;
  fs.mkdirSync(CACHE, { recursive: true });
  fs.writeFileSync(draft, output);
  fs.renameSync(draft, cached);
  return output;
}

module.exports = { cacheKey, compile };
