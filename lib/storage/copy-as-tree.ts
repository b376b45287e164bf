/** A value to put in the copy as it is, even if it is an object. */
export class Leaf {
  constructor(readonly value: unknown) {}
}

export interface TreeOptions {
  readonly maxDepth: number;
  /** What to copy in place of each value. The key of the root is empty. */
  readonly replace: (key: string, value: unknown) => unknown;
  /** What stands for an object: a leaf, or the object or list whose fields to copy. Asked once for each. */
  readonly read: (value: object, key: string) => object;
}

/** An object of the source, however many others hold it. */
class Node {
  readonly values: unknown[] = [];
  /** Undefined for a list. */
  readonly keys: string[] | undefined;
  isOpen = false;

  /** `parent` and `position` are where it lies nearest to the root. */
  constructor(
    readonly source: object,
    readonly parent: Node | undefined,
    readonly position: number,
    readonly depth: number,
  ) {
    this.keys = Array.isArray(source) ? undefined : Object.keys(source);
  }
}

/** How many times as large as its source a copy may become by repeating the objects that are held more than once. */
const MAX_GROWTH = 50;

/** Reads each object once, breadth first. `size` counts the values. */
function readGraph(
  value: unknown,
  { maxDepth, replace, read }: TreeOptions,
): { root: unknown; size: number } {
  const known = new Map<object, unknown>();
  const queue: Node[] = [];
  const add = (given: unknown, key: string, parent?: Node): unknown => {
    const item = replace(key, given);
    if (typeof item !== 'object' || item === null) return item;
    if (known.has(item)) return known.get(item);
    const source = read(item, key);
    const depth = (parent?.depth ?? 0) + 1;
    const added =
      source instanceof Leaf ? source.value : new Node(source, parent, parent?.values.length ?? 0, depth);
    if (added instanceof Node && depth <= maxDepth) queue.push(added);
    known.set(item, added);
    return added;
  };
  const root = add(value, '');
  let size = 1;
  for (const node of queue) {
    const source = node.source as Record<string, unknown>;
    for (const key of node.keys ?? Array.from(node.source as unknown[], (_, index) => String(index))) {
      node.values.push(add(source[key], key, node));
    }
    size += node.values.length;
  }
  return { root, size };
}

/** What is left of `budget` after a copy with every repeat. It stops counting below zero. */
function remaining(node: Node, budget: number, levels: number): number {
  if (node.isOpen || levels === 0) return budget;
  let left = budget - node.values.length;
  node.isOpen = true;
  for (const value of node.values) {
    if (left >= 0 && value instanceof Node) left = remaining(value, left, levels - 1);
  }
  node.isOpen = false;
  return left;
}

function build(node: Node, repeats: boolean, levels: number): unknown {
  if (levels === 0) return '[too deep]';
  node.isOpen = true;
  const values = node.values.map((value, position) => {
    if (!(value instanceof Node)) return value;
    if (value.isOpen) return '[circular]';
    const isNearest = value.parent === node && value.position === position;
    return repeats || isNearest ? build(value, repeats, levels - 1) : '[repeated]';
  });
  node.isOpen = false;
  return node.keys ? Object.fromEntries(node.keys.map((key, position) => [key, values[position]])) : values;
}

/**
 * Copies a value into plain objects and lists with no cycle, in time and space that follow the size of the source.
 * An object that is held several times is copied each time. Where that would pass `MAX_GROWTH`, as among objects
 * that list each other, each is copied only where it lies nearest to the root.
 */
export function copyAsTree(value: unknown, options: TreeOptions): unknown {
  const { root, size } = readGraph(value, options);
  if (!(root instanceof Node)) return root;
  return build(root, remaining(root, size * MAX_GROWTH, options.maxDepth) >= 0, options.maxDepth);
}
