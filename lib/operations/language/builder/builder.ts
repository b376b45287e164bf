import { InvalidDefinition } from '../../../errors';
import { describeValue } from '../../../flowchart/definition-reader';
import { isPlain } from '../../../flowchart/is-object';
import type { Data } from '../../data';
import { isOperation } from '../../is-operation';
import { call, callOrThrow } from '../../interpreter/memory/call';
import { runStep } from '../../interpreter/memory/run-step';
import type { CallOptions, OperationResult } from '../../result';
import type { Node, OperationNode } from '../../tree';
import * as blocks from './block-nodes';
import { fieldReader } from './make-node';
import * as steps from './step-nodes';

function bodyOf(body: unknown, label: string): Node {
  if (isOperation(body)) return body.tree;
  const built: unknown =
    typeof body === 'function' ? (body as (steps: unknown) => unknown)(emptyBody(label)) : body;
  if (built instanceof Builder) return built.tree;
  // A step function given by mistake has just run, and must not also end the process.
  Promise.resolve(built).catch(() => undefined);
  throw new InvalidDefinition(
    `The body of "${label}" must be an operation, or a function that returns its steps, ` +
      `such as (steps) => steps.step('send', send). It gave ${describeValue(built)}.`,
  );
}

function emptyBody(label: string): Builder {
  return new Builder(blocks.sequenceNode(label, []) as OperationNode);
}

/** What `Operation` is without its types. Every method gives a new one. A block's body is one over a sequence. */
export class Builder {
  readonly name: string;
  readonly version: number;

  constructor(readonly tree: OperationNode) {
    this.name = tree.name;
    this.version = tree.version;
    Object.freeze(this);
  }

  step(...args: unknown[]): Builder {
    const [name, run, options] = typeof args[0] === 'string' ? args : [undefined, ...args];
    if (isOperation(run)) return this.#add(blocks.nestedNode(name, run.tree, options));
    if (
      name !== undefined &&
      this.tree.children.some((child) => child.kind === 'step' && child.name === name)
    ) {
      throw new InvalidDefinition(
        `"${this.name}" has two steps named ${describeValue(name)}. Rename one of them.`,
      );
    }
    return this.#add(steps.stepNode(name, run, options));
  }

  branch(select: unknown, first: unknown, ...rest: unknown[]): Builder {
    if (isPlain(first)) {
      const cases = Object.entries(first).map(([label, body]): [string, Node] => [
        label,
        bodyOf(body, label),
      ]);
      return this.#add(blocks.branchNode(select, cases, rest[0]));
    }
    const [otherwise, options] = isPlain(rest[0]) ? [undefined, rest[0]] : rest;
    const other = otherwise === undefined ? undefined : bodyOf(otherwise, 'otherwise');
    return this.#add(blocks.ifNode(select, bodyOf(first, 'then'), other, options));
  }

  repeat(first: unknown, second: unknown): Builder {
    const [options, body] = isPlain(first) ? [first, second] : [second, first];
    return this.#add(blocks.repeatNode(bodyOf(body, 'repeat'), options));
  }

  each(list: unknown, body: unknown, options?: unknown): Builder {
    return this.#add(blocks.eachNode(list, bodyOf(body, 'each'), options));
  }

  parallel(branches: object, options?: unknown): Builder {
    const label = (key: string): string => (Array.isArray(branches) ? `branch ${Number(key) + 1}` : key);
    const bodies = Object.entries({ ...branches }).map(([key, body]) => bodyOf(body, label(key)));
    return this.#add(blocks.parallelNode(bodies, options));
  }

  detach(body: unknown, options?: unknown): Builder {
    return this.#add(blocks.detachNode(bodyOf(body, 'detach'), options));
  }

  transaction(body: unknown, options?: unknown): Builder {
    return this.#add(blocks.transactionNode(bodyOf(body, 'transaction'), options));
  }

  within(wrapper: unknown, body: unknown, options?: unknown): Builder {
    return this.#add(blocks.withinNode(wrapper, bodyOf(body, 'within'), options));
  }

  finishIf(condition: unknown, changes?: unknown): Builder {
    return this.#add(steps.finishNode(fieldReader(condition), changes));
  }

  sleep(time: unknown, options?: unknown): Builder {
    return this.#add(steps.sleepNode(time, options));
  }

  waitFor(signal: unknown, options?: unknown): Builder {
    return this.#add(steps.waitForNode(signal, options));
  }

  waitUntil(condition: unknown, options?: unknown): Builder {
    return this.#add(steps.waitUntilNode(condition, options));
  }

  assign(name: unknown, options?: unknown): Builder {
    return this.#add(steps.assignNode(name, options));
  }

  action(entity: unknown, action: unknown, options?: unknown): Builder {
    return this.#add(steps.actionNode(entity, action, options));
  }

  rescue(errors: unknown, code?: string): Builder {
    return this.#set('rescue', code === undefined ? errors : { [code]: errors });
  }

  onFailure(handler: unknown): Builder {
    return this.#set('onFailure', handler);
  }

  onError(handler: unknown): Builder {
    return this.#set('onError', handler);
  }

  onTimeout(handler: unknown): Builder {
    return this.#set('onTimeout', handler);
  }

  onCancel(handler: unknown): Builder {
    return this.#set('onCancel', handler);
  }

  before(hook: unknown): Builder {
    return this.#set('before', hook);
  }

  after(hook: unknown): Builder {
    return this.#set('after', hook);
  }

  around(hook: unknown): Builder {
    return this.#set('around', hook);
  }

  call(input?: unknown, options?: CallOptions): Promise<OperationResult> {
    return call(this.tree, input, options);
  }

  callOrThrow(input?: unknown, options?: CallOptions): Promise<Data> {
    return callOrThrow(this.tree, input, options);
  }

  runStep(name: string, data?: unknown, options?: CallOptions): Promise<OperationResult> {
    return runStep(this.tree, name, data, options);
  }

  #add(node: Node): Builder {
    return new Builder(blocks.extendNode(this.tree, { children: [node] }));
  }

  #set(option: string, value: unknown): Builder {
    const given = { [option]: value };
    const read = isOperation(this)
      ? blocks.operationNode(this.name, given, [])
      : blocks.sequenceNode((this as Builder).name, [], given);
    return new Builder(blocks.extendNode(this.tree, { [option]: read[option as keyof Node] }));
  }
}
