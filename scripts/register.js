/*
 * Runs TypeScript without a build: node -r ./scripts/register.js file.ts
 * The package's own name resolves to lib/, and FLOWCHART_TYPEORM=0.3 or 0.3.20 swaps TypeORM for an older one.
 */
const fs = require('node:fs');
const Module = require('node:module');
const path = require('node:path');
const { compile } = require('./compile');
const { sourceOf } = require('./entries');

const typeorm = process.env.FLOWCHART_TYPEORM || '1';
if (!['1', '0.3', '0.3.20'].includes(typeorm)) {
  throw new Error(`FLOWCHART_TYPEORM is "${typeorm}". Use 1, 0.3 or 0.3.20.`);
}

process.setSourceMapsEnabled(true);
require.extensions['.ts'] = (module, fileName) =>
  module._compile(compile(fs.readFileSync(fileName, 'utf8'), fileName), fileName);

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
