/* Compiles the ```ts blocks of the given pages (default: all), each as its own module, and runs the ```ts run ones. */
const fs = require('node:fs');
const path = require('node:path');
const { codeBlocksOf } = require('./code-blocks');
const { assets, entries, root } = require('./entries');
const { check, node, tsc } = require('./run');
const { USER_OPTIONS, inScratchFolder, writeFiles } = require('./user-project');

const docs = fs
  .readdirSync(path.join(root, 'docs'), { recursive: true })
  .filter((name) => name.endsWith('.md'));
const asked = process.argv.slice(2).map((page) => path.relative(root, page));
const pages = asked.length > 0 ? asked : ['README.md', ...docs.map((name) => path.join('docs', name))];

const blocks = pages.flatMap((page) =>
  codeBlocksOf(path.join(root, page))
    .filter(({ mode }) => mode !== 'fragment')
    .map((block) => ({ ...block, name: `${page}.${block.line}.ts`, place: `${page}:${block.line}` })),
);
if (blocks.length === 0) throw new Error(`There is no TypeScript block in ${pages.join(', ')}.`);

inScratchFolder('docs', (folder) => {
  const paths = Object.fromEntries(
    [...entries, ...assets].map(({ specifier, source }) => [specifier, [source]]),
  );
  writeFiles(folder, {
    // The padding makes the line of an error that of the page.
    ...Object.fromEntries(blocks.map(({ name, line, code }) => [name, '\n'.repeat(line) + code])),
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
