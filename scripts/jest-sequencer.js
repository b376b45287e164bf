/*
 * With no times from an earlier run, as in CI, jest starts the largest files first. The longest specs are small
 * files that gather others, and would run last, beside an idle core.
 */
const fs = require('node:fs');
const path = require('node:path');
const { default: Sequencer } = require('@jest/test-sequencer');

/** The size of a spec with the files that it imports from its own folder. */
function sizeOf(file) {
  const source = fs.readFileSync(file, 'utf8');
  return [...source.matchAll(/^import .*'(\.\/[^']+)';$/gm)]
    .map(([, name]) => fs.statSync(path.join(path.dirname(file), `${name}.ts`), { throwIfNoEntry: false }))
    .reduce((sum, stats) => sum + (stats?.size ?? 0), source.length);
}

/** Specs that start processes take far longer for their size. */
const weightOf = (file) => sizeOf(file) * (/\.service\.spec\.ts$|samples/.test(file) ? 20 : 1);

module.exports = class extends Sequencer {
  sort(tests) {
    const sorted = super.sort(tests);
    if (sorted.some(({ duration }) => duration !== undefined)) return sorted;
    const weights = new Map(sorted.map((test) => [test, weightOf(test.path)]));
    return sorted.sort((a, b) => weights.get(b) - weights.get(a));
  }
};
