const fs = require('node:fs');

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

module.exports = { codeBlocksOf, fencedBlocksOf };
