/* Compiles the ```ts blocks of the given pages (default: all), each as its own module, and runs the ```ts run ones. */
const path = require('node:path');
const { examplesIn, pagesIn } = require('./code-blocks');
const { assets, entries, root } = require('./entries');
const { check, node, tsc } = require('./run');
const { USER_OPTIONS, inScratchFolder, writeFiles } = require('./user-project');

const asked = process.argv.slice(2).map((page) => path.relative(root, page));
const blocks = examplesIn(root, asked.length > 0 ? asked : pagesIn(root));

inScratchFolder('docs', (folder) => {
  const paths = Object.fromEntries(
    [...entries, ...assets].map(({ specifier, source }) => [specifier, [source]]),
  );
  writeFiles(folder, {
    ...Object.fromEntries(blocks.map(({ name, source }) => [name, source])),
    'tsconfig.json': {
      compilerOptions: { ...USER_OPTIONS, lib: ['ES2023'], moduleDetection: 'force', noEmit: true, paths },
    },
  });

  check(`${blocks.length} blocks compile`, () => tsc('typescript', [], { cwd: folder }));
  for (const { name, place } of blocks.filter(({ mode }) => mode === 'run')) {
    check(`${place} runs`, () =>
      node(['-r', require.resolve('./register'), name], { cwd: folder, timeout: 60_000 }),
    );
  }
});
