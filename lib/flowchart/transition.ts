import type { EntityManager } from 'typeorm';
import type {
  ActionOf,
  ActorOf,
  AnyCharted,
  Charted,
  ChartNameOf,
  ChartStateOf,
  CheckedInputOf,
  InputOf,
} from './names';

/** The options that every generated method takes, such as who acts and in which transaction. */
export interface Call<By = unknown> {
  /** Who acts. It is kept in the history. */
  readonly by?: By | null;
  readonly input?: unknown;
  readonly note?: string;
  /** The transaction, or the data source, to save in. */
  readonly manager?: EntityManager;
}

/** The arguments of an action: its `input` is required where its schema needs one. */
export type CallArguments<By, Input> = undefined extends Input
  ? [call?: Call<By> & { readonly input?: Input }]
  : [call: Call<By> & { readonly input: Input }];

/** What the `services` option of `connectFlowchart` holds. Augment it to type `transition.services`. */
export interface FlowServices {
  readonly [name: string]: unknown;
}

/** What a condition or a branch sees. `to` is undefined until a branch has chosen. */
export type TransitionAttempt<T extends Charted = AnyCharted, A extends ActionOf<T> = ActionOf<T>> = {
  [Name in A]: {
    readonly action: Name;
    readonly from: ChartStateOf<T, ChartNameOf<T>>;
    readonly to: ChartStateOf<T, ChartNameOf<T>> | undefined;
    readonly by: ActorOf<T> | undefined;
    /** Test `action` to get the type of that action's input. */
    readonly input: CheckedInputOf<T, Name>;
    readonly note: string | undefined;
    /** The transaction, in the saving form. In the in-memory form it is what the caller gave. */
    readonly manager: EntityManager | undefined;
    readonly services: FlowServices;
  };
}[A];

/**
 * What a hook sees.
 *
 * @example
 * keepReason({ action, input, next }: Transition<Order>): void {
 *   if (action === 'reject') this.reason = input.reason;
 *   if (this.express) next('process');
 * }
 */
export type Transition<
  T extends Charted = AnyCharted,
  A extends ActionOf<T> = ActionOf<T>,
> = TransitionAttempt<T, A> & {
  readonly to: ChartStateOf<T, ChartNameOf<T>>;
  /** Fires another action once this one is complete, in the same transaction. */
  readonly next: <Next extends ActionOf<T>>(
    action: Next,
    ...call: CallArguments<ActorOf<T>, InputOf<T, Next>>
  ) => void;
};

/** What a `background` hook sees. It may run more than once, always with the same `id`. */
export type BackgroundTransition<T extends Charted = AnyCharted> = TransitionAttempt<T> & {
  readonly to: ChartStateOf<T, ChartNameOf<T>>;
  readonly id: string;
  /** The number of this attempt, counted from 1. */
  readonly attempt: number;
  /** Aborts when the job is cancelled, or another worker has taken it over. */
  readonly signal: AbortSignal;
  /** What is written through it commits with the job. */
  readonly manager: EntityManager;
};
