import { readFileSync } from 'node:fs';
import { join } from 'node:path';

const page = readFileSync(join(__dirname, '../../docs/resource-patterns.md'), 'utf8');
const rows = page.split('\n').map((line) =>
  line
    .split('|')
    .slice(1, -1)
    .map((cell) => cell.trim()),
);
const patterns = rows.filter(([number]) => /^\d+$/.test(number));

it('counts the resource patterns as their rows rate them', () => {
  expect(patterns).toHaveLength(43);
  for (const rating of ['Yes', 'By code', 'Partly', 'No']) {
    const rated = patterns.filter(([, , support]) => support === rating);
    expect([rating, Number(rows.find(([first]) => first === rating)?.[2])]).toEqual([rating, rated.length]);
  }
});

it('has a spec behind each resource pattern that is supported', () => {
  const unbacked = patterns.filter(([, , support, , spec]) => {
    if (support === 'No') return false;
    const [, file, words] = /^\[(.+)\]: (.+)$/.exec(spec) ?? [];
    const lines = readFileSync(join(__dirname, `${file}.db.spec.ts`), 'utf8').split('\n');
    return !lines.some((line) => /^\s*it\(/.test(line) && line.includes(words));
  });
  expect(unbacked).toEqual([]);
});
