import type {
  ActionOf,
  ActorOf,
  AnyCharted,
  Charted,
  ChartNameOf,
  DelegateOf,
  InputOf,
  OwnerOf,
  ParentOf,
  StateOf,
  StateOrParentOf,
} from '../../flowchart/names';
import type { Call } from '../../flowchart/transition';

/** What `expect` was given, behind any `.resolves`. A value of another type gets no check of its names. */
export type Subject<T> = unknown extends T
  ? AnyCharted
  : NonNullable<Awaited<T>> extends infer Value extends Charted
    ? Value
    : AnyCharted;

export type OwnerFor<S extends Charted> = [OwnerOf<S>] extends [never] ? object : OwnerOf<S>;

export type CallFor<S extends Charted, A extends ActionOf<S>> = Call<ActorOf<S>> & {
  readonly input?: InputOf<S, A>;
};

export type AnyStateOf<S extends Charted> = StateOrParentOf<S, ChartNameOf<S>>;

/** The fields of a result's data. Their values may be asymmetric matchers, which have no type. */
export type FieldsFor<T> =
  NonNullable<Awaited<T>> extends { readonly data: infer Data }
    ? { readonly [K in keyof Data]?: Data[K] }
    : Readonly<Record<string, unknown>>;

/** The matchers on `expect(value)`, where `T` is the type of the value. */
export interface FlowchartMatchers<R = void, T = unknown> {
  /**
   * Checks that it is in a state, or inside a parent.
   *
   * @example
   * expect(order).toHaveState('open');
   * expect(order).toHaveState('paid', { chart: 'payment' });
   */
  toHaveState(state: StateOf<Subject<T>> | ParentOf<Subject<T>>): R;
  toHaveState<C extends ChartNameOf<Subject<T>>>(
    state: StateOrParentOf<Subject<T>, C>,
    options: { chart: C },
  ): R;

  /**
   * Asks the action's conditions. No hook runs.
   *
   * @example
   * await expect(order).toAllowAction('close', { by: ann });
   */
  toAllowAction<A extends ActionOf<Subject<T>>>(action: A, call?: CallFor<Subject<T>, A>): Promise<void>;

  /**
   * Fires the action with its hooks, in memory by default, and checks that the entity moved.
   *
   * @example
   * await expect(order).toTransition('upload', { from: 'init', to: 'uploaded', by: ann });
   */
  toTransition<A extends ActionOf<Subject<T>>>(
    action: A,
    expected?:
      | AnyStateOf<Subject<T>>
      | (CallFor<Subject<T>, A> & {
          readonly from?: AnyStateOf<Subject<T>>;
          readonly to?: AnyStateOf<Subject<T>>;
          /** Fires the saving form, so `to` is where automatic moves leave the entity. */
          readonly save?: boolean;
        }),
  ): Promise<void>;

  /**
   * Checks the owner of one task, or of any. In an approval, each approver who has yet to vote is an owner.
   *
   * @example
   * expect(order).toBeAssignedTo(bob, 'review');
   */
  toBeAssignedTo(owner: OwnerFor<Subject<T>>, delegate?: DelegateOf<Subject<T>>): R;

  /**
   * Checks a call's result or a run, and some fields of its data.
   *
   * @example
   * expect(await checkout.call(cart)).toSucceed({ total: 30 });
   */
  toSucceed(fields?: FieldsFor<T>): R;

  /**
   * @example
   * expect(await checkout.call(cart)).toFailWith('out_of_stock', { sku: 'A-1' });
   */
  toFailWith(code: string, details?: unknown): R;
}

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- the types of jest and of vitest both read it
  namespace jest {
    // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- it must repeat their parameters
    interface Matchers<R, T = {}> extends FlowchartMatchers<R, T> {}
  }
}
