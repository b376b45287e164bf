import { declarationOf, generatedMembersOf, layersOf } from '../flowchart/declarations';
import { DefinitionReader } from '../flowchart/definition-reader';
import type { AnyClass, FlowNames } from '../flowchart/names';
import { TaskList } from '../workchart/task-list';
import { workTree } from '../workchart/tree';
import { extendActiveRecord } from './active-record';
import { type Member, membersFor } from './members';
import { reserveEntityState } from './entity-state';
import { modelOf } from './model';
import { readNames } from './read-names';
import type { CheckedParents, FlowClass, Parents } from './types';

const meanings = new WeakMap<object, ReadonlyMap<string, string>>();

function meaningIn(prototype: object | null, name: string): string | undefined {
  if (prototype === null) return undefined;
  return (
    meanings.get(prototype)?.get(name) ?? meaningIn(Object.getPrototypeOf(prototype) as object | null, name)
  );
}

function defineMembers(reader: DefinitionReader, prototype: object, members: readonly Member[]): void {
  const own = new Map<string, string>();
  meanings.set(prototype, own);
  for (const { name, meaning, descriptor } of members) {
    const taken = meaningIn(prototype, name);
    // A method named `then` would make every instance look like a promise.
    if (taken === undefined ? name in prototype || name === 'then' : taken !== meaning) {
      reader.fail(
        `"${name}", for ${meaning},`,
        `collides with ${taken ?? 'a member of the base class'}. Rename one of them.`,
      );
    }
    own.set(name, meaning);
    Object.defineProperty(prototype, name, descriptor);
  }
}

function defineStatics(type: AnyClass): void {
  const generated = generatedMembersOf(type);
  const trees = {
    flowprocessor(this: AnyClass): unknown {
      return modelOf(this).chart().tree;
    },
    workprocessor(this: AnyClass): unknown {
      const model = modelOf(this);
      return model.workchart && workTree(model.workchart, TaskList.EMPTY, model.now());
    },
  };
  for (const [name, get] of Object.entries(trees)) {
    if (generated.has(name)) Object.defineProperty(type, name, { get, configurable: true });
  }
}

/**
 * Makes a base class with typed methods for the listed states, actions and delegates. `@Flowchart` and
 * `@Workchart` then give them behaviour.
 *
 * @example
 * ```ts
 * class Order extends withFlow(BaseEntity, {
 *   states: ['init', 'uploaded'],
 *   actions: ['upload'],
 *   delegates: ['review'],
 *   owners: { user: () => User },
 * }) {}
 * ```
 */
export function withFlow<Base extends AnyClass, const Names extends FlowNames, P extends Parents = Parents>(
  base: Base,
  names: Names & CheckedParents<P, Names, Base>,
): Base & FlowClass<Names, Base>;
/** Makes a base class with the listed states and actions, for plain and Data Mapper classes. */
export function withFlow<const Names extends FlowNames, P extends Parents = Parents>(
  names: Names & CheckedParents<P, Names>,
): (new () => object) & FlowClass<Names>;
export function withFlow(...args: unknown[]): unknown {
  const hasBase = args.length > 1 || typeof args[0] === 'function';
  const base = (hasBase ? args[0] : class FlowBase {}) as new (...given: unknown[]) => object;
  const reader = new DefinitionReader(typeof base === 'function' ? base : Object, 'withFlow on a subclass');
  if (typeof base !== 'function') reader.fail('the base', 'is no class. Check for a circular import.');
  const inherited = layersOf(base);
  const { predicates, ...layer } = readNames(reader, args[hasBase ? 1 : 0], inherited);
  const members = membersFor({ predicates, ...layer });

  // TypeORM stops looking for inherited columns at a class with no name.
  class WithFlow extends base {
    constructor(...given: unknown[]) {
      super(...given);
      reserveEntityState(this);
    }
  }
  defineMembers(reader, WithFlow.prototype, members);
  declarationOf(WithFlow).layer = { ...layer, members: members.map(({ name }) => name) };
  defineStatics(WithFlow);
  if (inherited.length === 0) extendActiveRecord(WithFlow.prototype, base.prototype as object);
  return WithFlow;
}
