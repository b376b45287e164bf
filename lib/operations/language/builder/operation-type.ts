import type { ActionOf, Charted } from '../../../flowchart/names';
import type { Schema, SchemaOutput } from '../../../flowchart/schema';
import type { Duration } from '../../../time/duration';
import type { HandlerContext, StepContext } from '../../context';
import type { AnyOperation } from '../../is-operation';
import type { CallOptions, OperationResult } from '../../result';
import type {
  Added,
  Empty,
  Flat,
  Grown,
  ItemOf,
  ListField,
  ListOf,
  Put,
  Received,
  ScratchOf,
  Together,
  Without,
} from './data-types';
import type * as Options from './option-types';
import type { BlockOptions, Keys, Read, StepOptions, TaskOptions } from './option-types';

declare const carried: unique symbol;

/** Something that can start from the data `Takes`, and ends with `Gives`. */
export interface Usable<Takes, Gives = unknown> {
  readonly [carried]: { readonly takes: (data: Takes) => void; readonly gives: Gives };
}

/** The steps of a block: another operation, or a function that adds them to an empty one. */
export type Body<D, Deps, S extends PropertyKey = never> =
  ((steps: Operation<never, D, Deps, never, S>) => Usable<never>) | Usable<D>;

type Gives<B> = B extends ((steps: never) => Usable<never, infer R>) | Usable<never, infer R> ? R : never;
type Bodies<B> = B extends readonly (infer Each)[] ? Each : B[keyof B];
type Payload<S, Fallback> = [S] extends [never] ? Fallback : Flat<SchemaOutput<S>>;
type Args<I, Deps> = Empty extends I
  ? [input?: I, options?: CallOptions<Deps>]
  : [input: I, options?: CallOptions<Deps>];
type Item<D, T, As extends string, Index extends string> = Put<D, Record<As, T> & Record<Index, number>>;
type Listed<D, L> = ItemOf<L extends keyof D ? D[L] : L extends (context: never) => infer R ? Awaited<R> : L>;
type Entity<D, E> = E extends keyof D ? D[E] : E extends (context: never) => infer R ? Awaited<R> : E;
type ActionName<E> =
  NonNullable<E> extends infer T extends Charted ? ActionOf<T> : unknown extends E ? string : never;

/**
 * Steps that get a job done. `I` is its input, `D` its data so far, `O` its output if it has a schema for
 * that, and `S` names the scratch fields. Every method that adds to it gives a new operation.
 */
export interface Operation<
  I = Record<string, unknown>,
  D = Record<string, unknown>,
  Deps = object,
  O = never,
  S extends PropertyKey = never,
>
  extends AnyOperation, Usable<I, [O] extends [never] ? Without<D, S> : O> {
  /** Another operation as a step. It gets the data, or what `input` makes, and its output joins the data. */
  step<R, K extends PropertyKey = never>(
    operation: Usable<D, R>,
    options?: BlockOptions<D, Deps, Put<D, R>> & Keys<K>,
  ): Operation<I, Grown<Without<D, S>, R, K>, Deps, O>;
  step<R, T, K extends PropertyKey = never>(
    operation: Usable<T, R>,
    options: BlockOptions<D, Deps, Put<D, R>> & { readonly input: Read<D, Deps, NoInfer<T>> } & Keys<K>,
  ): Operation<I, Grown<Without<D, S>, R, K>, Deps, O>;
  step<R, T, K extends PropertyKey = never>(
    name: string,
    operation: Usable<T, R>,
    options: BlockOptions<D, Deps, Put<D, R>> & { readonly input: Read<D, Deps, NoInfer<T>> } & Keys<K>,
  ): Operation<I, Grown<Without<D, S>, R, K>, Deps, O>;
  /** A step that is named after its function, or its command. */
  step<R, const Scratch extends Options.ScratchOption = false, K extends keyof StepOptions<D> = never>(
    run: (context: StepContext<D, Deps>) => R,
    options?: StepOptions<D, Deps, Grown<D, Added<R>>, Scratch> & Keys<K>,
  ): Operation<I, Grown<Without<D, S>, Added<R>, K>, Deps, O, ScratchOf<Scratch, Added<R>>>;
  /** A step. The plain object that it returns joins the data. */
  step<R, const Scratch extends Options.ScratchOption = false, K extends keyof StepOptions<D> = never>(
    name: string,
    run: ((context: StepContext<D, Deps>) => R) | Usable<D, R>,
    options?: StepOptions<D, Deps, Grown<D, Added<R>>, Scratch> & Keys<K>,
  ): Operation<I, Grown<Without<D, S>, Added<R>, K>, Deps, O, ScratchOf<Scratch, Added<R>>>;

  /** Takes the case that `select` names, else the one named `otherwise`, if there is one. */
  branch<B extends Readonly<Record<string, Body<D, Deps, S>>>>(
    select: (keyof D & string) | Read<D, Deps, unknown>,
    cases: B,
    options?: BlockOptions<D, Deps>,
  ): Operation<I, Put<D, Gives<B[keyof B]> | ('otherwise' extends keyof B ? never : Empty)>, Deps, O>;
  /** Takes `then` if the condition holds, and `otherwise` if not. */
  branch<A extends Body<D, Deps, S>, B extends Body<D, Deps, S>>(
    condition: (keyof D & string) | Read<D, Deps, unknown>,
    then: A,
    otherwise: B,
    options?: BlockOptions<D, Deps>,
  ): Operation<I, Put<D, Gives<A | B>>, Deps, O>;
  branch<A extends Body<D, Deps, S>>(
    condition: (keyof D & string) | Read<D, Deps, unknown>,
    then: A,
    options?: BlockOptions<D, Deps>,
  ): Operation<I, Put<D, Gives<A> | Empty>, Deps, O>;

  /** Runs the body again and again. With the body first, `until` also sees the fields that the body adds. */
  repeat<B extends Body<D, Deps, S>, K extends keyof Options.RepeatOptions<D, Deps, D> = never>(
    body: B,
    options: Options.RepeatOptions<D, Deps, Put<D, Gives<B>>> & Keys<K>,
  ): Operation<I, Grown<D, Gives<B>, 'while' extends K ? 'if' : K>, Deps, O>;
  repeat<B extends Body<D, Deps, S>, K extends keyof Options.RepeatOptions<D, Deps, D> = never>(
    options: Options.RepeatOptions<D, Deps, D> & Keys<K>,
    body: B,
  ): Operation<I, Grown<D, Gives<B>, 'while' extends K ? 'if' : K>, Deps, O>;

  /** Runs the body for each item of a list, which the body finds in `data.item`. */
  each<
    const L extends ListField<D> | Read<D, Deps, readonly unknown[]> | readonly unknown[],
    B extends Body<Item<D, Listed<D, L>, As, Index>, Deps, S>,
    As extends string = 'item',
    Index extends string = never,
    Into extends string = never,
  >(
    list: L,
    body: B,
    options?: Options.EachOptions<D, Deps, As, Index, Into>,
  ): Operation<
    I,
    Grown<
      Grown<Without<D, S>, Omit<Gives<B>, As | Index | S>, 'if'>,
      Record<Into, ListOf<Flat<Omit<Gives<B>, As | Index | keyof D>>>>
    >,
    Deps,
    O
  >;

  /** Runs the branches side by side. With `wait: 'first'`, the first to end decides and the rest are cancelled. */
  parallel<
    B extends readonly Body<D, Deps, S>[] | Readonly<Record<string, Body<D, Deps, S>>>,
    W extends 'all' | 'first' = 'all',
    K extends PropertyKey = never,
  >(
    branches: B,
    options?: BlockOptions<D, Deps> & { readonly wait?: W } & Keys<K>,
  ): Operation<
    I,
    Grown<Without<D, S>, W extends 'all' ? Together<Gives<Bodies<B>>> : Gives<Bodies<B>>, K>,
    Deps,
    O
  >;

  /** Starts the body and goes on without it. How it ends has no effect on the run. */
  detach(body: Body<D, Deps, S>, options?: Options.SkipOptions<D, Deps>): this;

  /** Runs the body in one database transaction, which its steps get as `manager`. */
  transaction<B extends Body<D, Deps, S>, K extends keyof TaskOptions<D, Deps> = never>(
    body: B,
    options?: TaskOptions<D, Deps, Put<D, Gives<B>>> & Keys<K>,
  ): Operation<I, Grown<Without<D, S>, Gives<B>, K>, Deps, O>;

  /** Runs the body inside a wrapper, such as a lock. */
  within<B extends Body<D, Deps, S>, K extends keyof TaskOptions<D, Deps> = never>(
    wrapper: Options.Wrap<D, Deps>,
    body: B,
    options?: TaskOptions<D, Deps, Put<D, Gives<B>>> & Keys<K>,
  ): Operation<I, Grown<Without<D, S>, Gives<B>, K>, Deps, O>;

  /** Ends the operation with success if the condition holds. */
  finishIf(
    condition: (keyof D & string) | Read<D, Deps, unknown>,
    data?: Read<D, Deps, object> | Readonly<Record<string, unknown>>,
  ): this;

  /** Waits for a time, or until a date. Durable runs only. */
  sleep(
    time: Options.Given<D, Deps, Duration | Date>,
    options?: BlockOptions<D, Deps>,
  ): Operation<I, Without<D, S>, Deps, O>;

  /** Waits for `flow.runs.signal`, whose payload joins the data. Durable runs only. */
  waitFor<P = Empty, In extends Schema = never, Into extends string = never, K extends PropertyKey = never>(
    signal: string,
    options?: Options.ReceiveOptions<D, Deps, In, Into> & Keys<K>,
  ): Operation<I, Grown<Without<D, S>, Received<Payload<In, P>, Into>, K>, Deps, O>;

  /** Asks again and again until the condition holds. Durable runs only. */
  waitUntil(
    condition: (context: StepContext<D, Deps>) => unknown,
    options?: TaskOptions<D, Deps> & { readonly every?: Duration },
  ): Operation<I, Without<D, S>, Deps, O>;

  /** Puts an item in the inbox, and goes on with the input that it is completed with. Durable runs only. */
  assign<
    P = Empty,
    In extends Schema = never,
    Into extends string = never,
    By extends string = never,
    K extends PropertyKey = never,
  >(
    name: string,
    options?: Options.AssignOptions<D, Deps, In, Into, By> & Keys<K>,
  ): Operation<I, Grown<Without<D, S>, Received<Payload<In, P>, Into> & Record<By, object>, K>, Deps, O>;

  /** Fires and saves an action of an entity. If its conditions refuse, the step fails with the code `refused`. */
  action<const E extends (keyof D & string) | ((context: StepContext<D, Deps>) => unknown) | Charted>(
    entity: E,
    action: ActionName<Entity<D, E>>,
    options?: Options.ActionOptions<D, Deps>,
  ): Operation<I, Without<D, S>, Deps, O>;

  /** Makes these exceptions failures, wherever in the operation they are thrown. */
  rescue(errors: Options.Rescued | Readonly<Record<string, Options.Rescued>>, code?: string): this;
  /** The failure track: runs when the operation fails, after its undos. */
  onFailure(handler: (context: HandlerContext<Partial<D>, Deps>) => unknown): this;
  onError(handler: (context: HandlerContext<Partial<D>, Deps>) => unknown): this;
  onTimeout(handler: (context: HandlerContext<Partial<D>, Deps>) => unknown): this;
  onCancel(handler: (context: StepContext<Partial<D>, Deps>) => unknown): this;
  /** Runs before each step. */
  before(hook: (context: StepContext<Partial<D>, Deps>) => unknown): this;
  /** Runs after each step that returns, with the new data. */
  after(hook: (context: StepContext<Partial<D>, Deps>) => unknown): this;
  /** Wraps each step, and its `before` and `after`. */
  around(hook: Options.AroundHook<Partial<D>, Deps>): this;

  /** Runs it in memory. An exception runs the undos and is then rethrown. */
  call(...args: Args<I, Deps>): Promise<OperationResult<Without<D, S>>>;
  /** Like `call`, but resolves the output, and rejects `OperationFailed` on a failure. */
  callOrThrow(...args: Args<I, Deps>): Promise<Readonly<[O] extends [never] ? Without<D, S> : O>>;
  /** Runs one step alone, for a test. */
  runStep(
    name: string,
    data?: Partial<D> & Record<string, unknown>,
    options?: CallOptions<Deps>,
  ): Promise<OperationResult<D>>;
}
