const fs = require('node:fs');
const path = require('node:path');
const { root } = require('./entries');

/** The compiler options of a strict TypeORM application. */
const USER_OPTIONS = {
  strict: true,
  target: 'ES2022',
  module: 'node16',
  types: ['node'],
  esModuleInterop: true,
  resolveJsonModule: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  skipLibCheck: true,
};

/** Writes files below `folder`; a value that is not text is written as JSON. */
function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(folder, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, typeof content === 'string' ? content : JSON.stringify(content, null, 2));
  }
}

/** Gives `body` a folder from which the checkout's packages resolve, and removes it afterwards. */
function inScratchFolder(name, body) {
  fs.mkdirSync(path.join(root, '.cache'), { recursive: true });
  const folder = fs.mkdtempSync(path.join(root, '.cache', `${name}-`));
  try {
    body(folder);
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

/** Installs the built package. A copy exposes only `exports`, so a type that users cannot name is an error. */
function installBuild(folder) {
  for (const name of ['dist', 'package.json']) {
    fs.cpSync(path.join(root, name), path.join(folder, 'node_modules', 'typeorm-flowchart', name), {
      recursive: true,
    });
  }
}

module.exports = { USER_OPTIONS, inScratchFolder, installBuild, writeFiles };
