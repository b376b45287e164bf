/* Builds lib/ into dist/. Nothing is done if dist/ was built from the same files. */
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { manifest, root } = require('./entries');
const { tsc } = require('./run');

const lib = path.join(root, 'lib');
const dist = path.join(root, 'dist');
const stamp = path.join(root, '.cache', 'build');

const filesIn = (folder) =>
  (fs.existsSync(folder) ? fs.readdirSync(folder, { recursive: true }) : [])
    .map((file) => path.join(folder, file))
    .filter((file) => fs.statSync(file).isFile())
    .sort();

function fingerprint(files) {
  const hash = createHash('sha256');
  for (const file of files) hash.update(`${file}\0`).update(fs.readFileSync(file));
  return hash.digest('hex');
}

function build() {
  const settings = ['package.json', 'package-lock.json', 'tsconfig.json', 'tsconfig.build.json'];
  const sources = filesIn(lib);
  const input = fingerprint([...sources, __filename, ...settings.map((file) => path.join(root, file))]);
  const state = () => `${input} ${fingerprint(filesIn(dist))}`;
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, 'utf8') === state()) return;

  fs.rmSync(dist, { recursive: true, force: true });
  tsc('typescript', ['--project', 'tsconfig.build.json']);
  for (const file of sources.filter((name) => !name.endsWith('.ts'))) {
    fs.cpSync(file, path.join(dist, path.relative(lib, file)));
  }
  for (const bin of Object.values(manifest.bin)) fs.chmodSync(path.join(root, bin), 0o755);

  fs.mkdirSync(path.dirname(stamp), { recursive: true });
  fs.writeFileSync(stamp, state());
}

if (require.main === module) build();

module.exports = { build };
