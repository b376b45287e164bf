import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as errors from '../lib/errors';
import { problemOf } from '../lib/integrations/http-problem';

const root = join(__dirname, '..');
const docs = readdirSync(join(root, 'docs')).filter((name) => name.endsWith('.md'));
const pages = ['README.md', 'ARCHITECTURE.md', 'CONTRIBUTING.md', 'samples/README.md'];

const proseOf = (file: string) => readFileSync(file, 'utf8').replace(/^ *```[^]*?^ *```/gm, '');

/** As GitHub makes them. */
const anchorsOf = (file: string) =>
  [...proseOf(file).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading!
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );

it.each([...pages, ...docs.map((name) => `docs/${name}`)])('the links of %s resolve', (page) => {
  const source = join(root, page);
  const text = proseOf(source).replace(/`[^`\n]*`/g, '');
  const links = [...text.matchAll(/\]\((?![a-z]+:)([^)\s]+)\)/g)].map(([, link]) => link!);
  const broken = links.filter((link) => {
    const [path, anchor] = link.split('#');
    const target = path ? join(dirname(source), path) : source;
    return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(broken).toEqual([]);
});

it('the reference has every error, with its code and HTTP status', () => {
  const rows = [
    ...proseOf(join(root, 'docs/reference.md'))
      .split('## Errors')[1]!
      .matchAll(/^\| `.*/gm),
  ];
  const documented = rows.map(([row]) => {
    const cells = row.split('|').map((cell) => cell.replaceAll('`', '').trim());
    return [cells[1], cells[2], cells.at(-2)];
  });
  const types: any[] = Object.values(errors).filter((type) => type !== errors.FlowchartError);
  const actual = types.map((type) => {
    // An empty list serves for any argument of any of the constructors.
    const error = new type([], [], [], []);
    return [type.name, error.code, String(problemOf(error)?.status ?? '')];
  });
  expect(documented.sort()).toEqual(actual.sort());
});
