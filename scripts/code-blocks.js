const fs = require('node:fs');

const FENCE = /^( *)(`{3,})(.*)\n([^]*?)^ *\2 *$/gm;
const MODES = ['compile', 'run', 'fragment'];

/** The TypeScript blocks of a Markdown file: `line` is that of the opening fence, and `mode` the word after "ts". */
function codeBlocksOf(file) {
  const text = fs.readFileSync(file, 'utf8').replaceAll('\r\n', '\n');
  return [...text.matchAll(FENCE)].flatMap(({ 3: info, 4: code, index }) => {
    const [language, mode = 'compile'] = info.trim().split(/\s+/);
    if (language !== 'ts' && language !== 'typescript') return [];
    const line = text.slice(0, index).split('\n').length;
    if (!MODES.includes(mode))
      throw new Error(`${file}:${line}: a block is "ts", "ts run" or "ts fragment".`);
    return [{ file, line, mode, code }];
  });
}

module.exports = { codeBlocksOf };
