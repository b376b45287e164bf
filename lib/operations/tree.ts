import type { EntityManager } from 'typeorm';
import type { Schema } from '../flowchart/schema';
import type { BusinessCalendar } from '../time/calendar';
import type { Duration } from '../time/duration';
import type { HandlerContext, ReadContext, StepContext } from './context';

export type Reader<T = unknown> = (context: ReadContext) => T | Promise<T>;
export type Runner = (context: StepContext) => unknown;
export type Handler = (context: HandlerContext) => unknown;
export type Wrapper = (
  run: (options?: { manager?: EntityManager }) => Promise<void>,
  context: StepContext,
) => unknown;
export type Around = (run: () => Promise<unknown>, context: StepContext) => unknown;
export type HandlerName = 'onFailure' | 'onError' | 'onTimeout' | 'onCancel';

/** Delays are in milliseconds. */
export interface RetryPolicy {
  readonly attempts: number;
  readonly backoff: number;
  readonly factor: number;
  readonly maxBackoff: number;
}

/** What any node may have. */
export interface CommonNode extends Partial<Readonly<Record<HandlerName, readonly Handler[]>>> {
  readonly name: string;
  readonly children: readonly Node[];
  readonly if?: Reader;
  readonly unless?: Reader;
  readonly undo?: Runner;
  readonly retry?: RetryPolicy;
  /** In milliseconds. */
  readonly timeout?: number;
  readonly scratch?: true | readonly string[];
  /** Each gives the failure code for an exception that it names. */
  readonly rescue?: readonly ((error: unknown) => string | undefined)[];
}

export interface OperationNode extends CommonNode {
  readonly kind: 'operation';
  /** Its own name; `name` is what it is called as a step of another. */
  readonly operation: string;
  readonly version: number;
  readonly input?: Schema;
  readonly output?: Schema;
  /** As a step of another operation: makes its input. */
  readonly with?: Reader;
  readonly deps?: object;
  readonly before?: readonly Runner[];
  readonly after?: readonly Runner[];
  readonly around?: readonly Around[];
}

interface Kinds {
  sequence: object;
  step: { run: Runner };
  command: { run: Runner; argv: readonly string[] };
  message: { run: Runner; reply: boolean; input?: Schema; into?: string };
  action: { entity: Reader; action: string; input?: Reader; by?: Reader; note?: Reader };
  finish: { with?: Reader };
  branch: { select: Reader; labels: readonly string[] };
  repeat: { until?: Reader; while?: Reader; times?: number };
  each: { list: Reader; as: string; index?: string; into?: string; concurrency: number };
  parallel: { wait: 'all' | 'first' };
  detach: object;
  within: { wrapper: Wrapper };
  transaction: { wrapper: Wrapper };
  sleep: { time: Reader<Duration | Date>; label: string };
  waitFor: { signal: string; input?: Schema; into?: string };
  waitUntil: { run: Runner; every?: number };
  assign: {
    group?: Reader;
    to?: Reader;
    goalTime?: Reader;
    deadline?: Reader;
    priority?: Reader;
    calendar?: BusinessCalendar;
    input?: Schema;
    into?: string;
    byInto?: string;
    show?: readonly string[];
  };
}

/** One node of an operation's tree. Its path is the indexes that lead to it, such as `2.1.0`. */
export type Node =
  OperationNode | { [K in keyof Kinds]: CommonNode & { readonly kind: K } & Readonly<Kinds[K]> }[keyof Kinds];

export type NodeOf<K extends Node['kind']> = Extract<Node, { kind: K }>;

export function childPath(path: string, index: number): string {
  return path === '' ? String(index) : `${path}.${index}`;
}

/** The node at a path, and the innermost operation that holds it or that it is. */
export function locate(root: OperationNode, path: string): { node: Node; owner: OperationNode } | undefined {
  let node: Node | undefined = root;
  let owner = root;
  for (const index of path === '' ? [] : path.split('.')) {
    node = node.children[Number(index)];
    if (!node) return undefined;
    if (node.kind === 'operation') owner = node;
  }
  return { node, owner };
}

export function findNode(node: Node, matches: (node: Node) => boolean): Node | undefined {
  if (matches(node)) return node;
  for (const child of node.children) {
    const found = findNode(child, matches);
    if (found) return found;
  }
  return undefined;
}

/** Whether only a durable run can get past the node. */
export function isDurableWait(node: Node): boolean {
  return node.kind === 'message'
    ? node.reply
    : ['sleep', 'waitFor', 'waitUntil', 'assign'].includes(node.kind);
}

/** The kinds whose work is done by a task, which can be retried. */
export const TASK_KINDS: readonly string[] = [
  'step',
  'command',
  'message',
  'action',
  'waitUntil',
  'within',
  'transaction',
];
