import type * as Yaml from 'yaml';
import type { Problems, SourceLocation } from './problems';

const MAX_DEPTH = 64;
const MAX_VALUES = 100_000;

/** A value of the document, with where it stands. */
export interface Item extends SourceLocation {
  readonly value: unknown;
  /** For a scalar: as it was written, so that an argument such as `1.10` keeps its zero. */
  readonly text?: string;
  readonly items?: readonly Item[];
  readonly fields?: ReadonlyMap<string, Item>;
  /** Where its key stands, if it has one. */
  readonly key?: SourceLocation;
  /** How many values it holds, and how deep, once aliases are expanded. */
  readonly size: number;
  readonly depth: number;
}

class DocumentReader {
  private readonly anchors = new Map<string, Item>();

  constructor(
    private readonly yaml: typeof Yaml,
    private readonly problems: Problems,
  ) {}

  read(node: unknown, near: SourceLocation, level: number): Item {
    const { yaml, problems } = this;
    const location = { offset: (node as Yaml.Node | null)?.range?.[0] ?? near.offset, path: near.path };
    const tooDeep = (): never =>
      problems.stop(location, `This is nested more than ${MAX_DEPTH} levels deep.`);
    if (level > MAX_DEPTH) tooDeep();
    if (yaml.isAlias(node)) {
      const target = this.anchors.get(node.source);
      if (!target) return problems.stop(location, `No anchor &${node.source} is complete before this alias.`);
      return level + target.depth > MAX_DEPTH ? tooDeep() : { ...target, ...location };
    }
    const item = this.content(node, location, level);
    if (item.size > MAX_VALUES)
      problems.stop(location, `With its aliases expanded, this has more than ${MAX_VALUES} values.`);
    if (yaml.isNode(node) && node.anchor !== undefined) this.anchors.set(node.anchor, item);
    return item;
  }

  private content(node: unknown, location: SourceLocation, level: number): Item {
    const measure = (parts: readonly Item[]): Pick<Item, 'size' | 'depth'> => ({
      size: parts.reduce((sum, { size }) => sum + size, 1),
      depth: parts.reduce((most, { depth }) => Math.max(most, depth + 1), 0),
    });
    if (this.yaml.isSeq(node)) {
      const items = node.items.map((item, index) =>
        this.read(item, { ...location, path: `${location.path}[${index}]` }, level + 1),
      );
      return { ...location, ...measure(items), items, value: items.map(({ value }) => value) };
    }
    if (this.yaml.isMap(node)) {
      const fields = this.fields(node, location, level);
      const value = Object.fromEntries([...fields].map(([name, field]) => [name, field.value]));
      return { ...location, ...measure([...fields.values()]), fields, value };
    }
    const { value = null, source = '' } = (node ?? {}) as Partial<Yaml.Scalar>;
    // Long text counts for more, or aliases of it could still fill the memory.
    return { ...location, value, text: source, size: 1 + Math.floor(source.length / 32), depth: 0 };
  }

  private fields(map: Yaml.YAMLMap, location: SourceLocation, level: number): Map<string, Item> {
    const own = new Map<string, Item>();
    for (const pair of map.items) {
      const key = this.read(pair.key, location, level + 1);
      const name = key.text ?? '';
      const at = { offset: key.offset, path: location.path === '' ? name : `${location.path}.${name}` };
      if (key.text === undefined) this.problems.add(at, 'A key must be text.');
      else if (own.has(name)) this.problems.add(at, `The key "${name}" is here twice.`);
      else own.set(name, { ...this.read(pair.value, at, level + 1), key: at });
    }
    const merged = own.get('<<');
    own.delete('<<');
    for (const source of merged?.items ?? (merged ? [merged] : [])) {
      if (!source.fields) this.problems.add(source, '"<<" merges the keys of a mapping, and this is none.');
      for (const [name, field] of source.fields ?? []) if (!own.has(name)) own.set(name, field);
    }
    return own;
  }
}

/** What pasting leaves behind. Each derails the parser, whose own messages then point elsewhere. */
const PASTE_MISTAKES: readonly [RegExp, string][] = [
  [/^```/m, 'This is a Markdown fence. Remove it, and the one at the end.'],
  [/^\u00a0|^ +\u00a0|[:-]\u00a0/m, 'There is a no-break space here. Replace each with a plain space.'],
];

function refusePasteMistakes(text: string, problems: Problems): void {
  for (const [pattern, message] of PASTE_MISTAKES) {
    const offset = text.search(pattern);
    if (offset >= 0) problems.stop({ offset, path: '' }, message);
  }
}

/** Reads YAML, of which JSON is a part. */
export function parseDocument(text: string, problems: Problems): Item {
  const yaml = module.require('yaml') as typeof Yaml;
  // Its own search for repeated keys takes quadratic time.
  const options = {
    uniqueKeys: false,
    prettyErrors: false,
    schema: 'core',
    resolveKnownTags: false,
  } as const;
  const document = yaml.parseDocument(text, options);
  if (document.errors.length > 0) refusePasteMistakes(text, problems);
  for (const { pos, message, code } of [...document.errors, ...document.warnings]) {
    const location = { offset: pos[0], path: '' };
    if (code === 'RESOURCE_EXHAUSTION')
      problems.stop(location, `This is nested more than ${MAX_DEPTH} levels deep.`);
    const bare = text.slice(Math.max(0, pos[0] - 1), pos[0] + 1) === '${';
    if (code === 'MULTIPLE_DOCS')
      problems.add(location, 'A second document begins here. A file holds one definition.');
    else problems.add(location, bare ? 'Inside [ ] or { }, a ${field} needs quotes around it.' : message);
  }
  problems.throwIfAny();
  return new DocumentReader(yaml, problems).read(document.contents, { offset: 0, path: '' }, 0);
}
