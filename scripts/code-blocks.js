const fs = require('node:fs');
const path = require('node:path');

const FENCE = /^( *)(`{3,})(.*)\n([^]*?)^ *\2 *$/gm;
const MODES = ['compile', 'run', 'fragment'];

/** The fenced blocks of a Markdown file: `line` is that of the opening fence, and `words` are those that follow it. */
function fencedBlocksOf(file) {
  const text = fs.readFileSync(file, 'utf8').replaceAll('\r\n', '\n');
  return [...text.matchAll(FENCE)].map(({ 3: info, 4: code, index }) => ({
    words: info.trim().split(/\s+/),
    line: text.slice(0, index).split('\n').length,
    code,
  }));
}

/** Its TypeScript blocks: `mode` is the word after "ts". */
function codeBlocksOf(file) {
  return fencedBlocksOf(file).flatMap(({ words: [language, mode = 'compile'], line, code }) => {
    if (language !== 'ts' && language !== 'typescript') return [];
    if (!MODES.includes(mode))
      throw new Error(`${file}:${line}: a block is "ts", "ts run" or "ts fragment".`);
    return [{ file, line, mode, code }];
  });
}

/** The README and the manual of the project in `folder`. */
function pagesIn(folder) {
  const docs = fs.readdirSync(path.join(folder, 'docs'), { recursive: true });
  return ['README.md', ...docs.filter((name) => name.endsWith('.md')).map((name) => path.join('docs', name))];
}

/** The blocks of some pages that must compile, each as a file with a `name` and a `source`. */
function examplesIn(folder, pages) {
  const examples = pages.flatMap((page) =>
    codeBlocksOf(path.join(folder, page))
      .filter(({ mode }) => mode !== 'fragment')
      .map(({ mode, line, code }) => ({
        mode,
        name: `${page}.${line}.ts`,
        place: `${page}:${line}`,
        // The padding makes the line of an error that of the page.
        source: '\n'.repeat(line) + code,
      })),
  );
  if (examples.length === 0) throw new Error(`There is no TypeScript block in ${pages.join(', ')}.`);
  return examples;
}

module.exports = { codeBlocksOf, examplesIn, fencedBlocksOf, pagesIn };
