/* The nodes that hold others. The builder and the loader both make theirs here. */
import { isPlain } from '../../../flowchart/is-object';
import {
  type Around,
  findNode,
  isDurableWait,
  type Node,
  type OperationNode,
  type Reader,
  type Runner,
} from '../../tree';
import { BLOCK_OPTIONS, HANDLER_OPTIONS, TASK_OPTIONS } from './common-options';
import { definedOnly, fieldReader, makeNode } from './make-node';
import type { Settings } from './settings';
import { transactionWrapper } from './transaction-wrapper';

const MAX_CONCURRENCY = 1000;
const MAX_VERSION = 2 ** 31 - 1;
const HOOK_OPTIONS = ['before', 'after', 'around'];

export function operationNode(name: unknown, options: unknown, children: readonly Node[]): OperationNode {
  const known = ['version', 'input', 'output', 'deps', 'timeout', ...HANDLER_OPTIONS, ...HOOK_OPTIONS];
  return makeNode('operation', name, options, known, (settings) => {
    const { deps } = settings.values;
    return {
      children,
      operation: name,
      version: settings.count('version', 0, MAX_VERSION) ?? 1,
      input: settings.schema('input'),
      output: settings.schema('output'),
      deps:
        deps === undefined || (typeof deps === 'object' && deps) ? deps : settings.wrong('deps', 'an object'),
      before: settings.functions<Runner>('before'),
      after: settings.functions<Runner>('after'),
      around: settings.functions<Around>('around'),
    };
  }) as OperationNode;
}

/** Adds options to a node. Lists, such as handlers, go after those that it has. */
export function extendNode<N extends Node>(node: N, extra: object): N {
  const known = node as unknown as Record<string, unknown>;
  const entries = Object.entries(definedOnly(extra)).map(([key, value]: [string, unknown]) => {
    const before = known[key];
    return [key, Array.isArray(before) && Array.isArray(value) ? Object.freeze(before.concat(value)) : value];
  });
  return Object.freeze({ ...node, ...Object.fromEntries(entries) }) as N;
}

/** An operation as a step. The step's options go on a sequence around it, so that its handlers stay its own. */
export function nestedNode(name: unknown, tree: OperationNode, options?: unknown): Node {
  const { input, ...rest } = isPlain(options) ? options : { input: undefined };
  const wrapped = makeNode(
    'sequence',
    name ?? tree.name,
    options,
    [...BLOCK_OPTIONS, 'input'],
    (settings) => {
      const own = { with: settings.reader('input') };
      return { children: [extendNode(tree, own)] };
    },
  );
  const [inner] = wrapped.children as [Node];
  const plain = Object.keys(rest).every((option) =>
    ['name', 'if', 'unless', 'undo', 'scratch'].includes(option),
  );
  if (plain) return extendNode(inner, { ...wrapped, kind: undefined, children: undefined });
  return Object.freeze({
    ...wrapped,
    scratch: undefined,
    children: [extendNode(inner, { scratch: wrapped.scratch })],
  });
}

export function sequenceNode(name: unknown, children: readonly Node[], options?: unknown): Node {
  return makeNode('sequence', name, options, BLOCK_OPTIONS, () => ({ children }));
}

export function branchNode(select: unknown, cases: readonly [string, Node][], options?: unknown): Node {
  return makeNode('branch', 'branch', options, BLOCK_OPTIONS, (settings) => ({
    select: fieldReader(select),
    labels: cases.length > 0 ? cases.map(([label]) => label) : settings.refuse('cases', 'must not be empty.'),
    children: cases.map(([, body]) => body),
  }));
}

export function ifNode(condition: unknown, then: Node, otherwise: Node | undefined, options?: unknown): Node {
  const holds = fieldReader(condition);
  const select: Reader = async (context) => Boolean(await holds(context));
  const cases: [string, Node][] = [['true', then]];
  if (otherwise) cases.push(['otherwise', otherwise]);
  return branchNode(select, cases, options);
}

export function repeatNode(body: Node, options: unknown): Node {
  return makeNode('repeat', 'repeat', options, [...BLOCK_OPTIONS, 'until', 'while', 'times'], (settings) => {
    const ends = {
      until: settings.function('until'),
      while: settings.function('while'),
      times: settings.count('times', 0, Number.MAX_SAFE_INTEGER),
    };
    if (Object.values(ends).every((end) => end === undefined)) {
      settings.refuse('until', 'is missing. A loop needs "until", "while" or "times".');
    }
    return { ...ends, children: [body] };
  });
}

export const EACH_OPTIONS = ['as', 'index', 'into', 'concurrency'];

export function eachNode(list: unknown, body: Node, options?: unknown): Node {
  return makeNode('each', 'each', options, [...BLOCK_OPTIONS, ...EACH_OPTIONS], (settings) => ({
    list: fieldReader(list),
    as: settings.name('as') ?? 'item',
    index: settings.name('index'),
    into: settings.name('into'),
    concurrency: settings.count('concurrency', 1, MAX_CONCURRENCY) ?? 1,
    children: [body],
  }));
}

export function parallelNode(branches: readonly Node[], options?: unknown): Node {
  return makeNode('parallel', 'parallel', options, [...BLOCK_OPTIONS, 'wait'], (settings) => {
    const { wait = 'all' } = settings.values;
    if (wait !== 'all' && wait !== 'first') settings.wrong('wait', "'all' or 'first'");
    if (branches.length === 0 || branches.length > MAX_CONCURRENCY) {
      settings.refuse('branches', `must number from 1 to ${MAX_CONCURRENCY}.`);
    }
    return { wait, children: branches };
  });
}

export function detachNode(body: Node, options?: unknown): Node {
  return makeNode('detach', 'detach', options, ['name', 'if', 'unless'], () => ({ children: [body] }));
}

function bodyOfOnePiece(settings: Settings, body: Node): Node[] {
  const found = findNode(body, (node) => isDurableWait(node) || node.kind === 'detach');
  if (found)
    settings.refuse(
      found.name,
      `cannot be inside it, as its body runs in one piece. Move that ${found.kind} out.`,
    );
  return [body];
}

export function withinNode(wrapper: unknown, body: Node, options?: unknown): Node {
  return makeNode('within', 'within', options, TASK_OPTIONS, (settings) => ({
    wrapper: typeof wrapper === 'function' ? wrapper : settings.refuse('its wrapper', 'must be a function.'),
    children: bodyOfOnePiece(settings, body),
  }));
}

export function transactionNode(body: Node, options?: unknown): Node {
  return makeNode('transaction', 'transaction', options, TASK_OPTIONS, (settings) => ({
    wrapper: transactionWrapper,
    children: bodyOfOnePiece(settings, body),
  }));
}
