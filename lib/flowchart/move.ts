import { InvalidArgument } from '../errors';
import type { Action, Chart, Flowstate, Rule } from './chart';
import type { State } from './names';
import type { Call, FlowServices } from './transition';

/** The call that a move belongs to. */
export interface MoveHost {
  readonly manager: Call['manager'];
  services(): FlowServices;
  /** Queues an action behind the current one, or answers false when it is too late. */
  chain(action: string, call: Call): boolean;
  /** The tasks whose owner fires the move that is being decided. Undefined where no task had a say. */
  readonly completes?: readonly string[] | undefined;
  /** The states that the entity has left, the latest last. */
  visited?(chart: Chart): readonly string[];
}

/** The `transition` that conditions, branches and hooks get. */
export class Move {
  readonly action: string;
  readonly from: State;
  to: State | undefined;
  readonly by: unknown;
  readonly input: unknown;
  readonly note: string | undefined;
  readonly #host: MoveHost;
  readonly #action: Action;
  readonly #rule: Rule;
  readonly #completes: MoveHost['completes'];

  constructor(host: MoveHost, action: Action, rule: Rule, from: Flowstate, call: Call) {
    this.action = action.name;
    this.from = from.name;
    this.to = rule.branch ? undefined : (rule.to[0] as Flowstate).name;
    this.by = call.by ?? undefined;
    this.input = call.input;
    this.note = call.note;
    this.#host = host;
    this.#action = action;
    this.#rule = rule;
    this.#completes = host.completes;
  }

  // Static, so that hooks see no more than the documented fields.
  static ruleOf(move: Move): Rule {
    return move.#rule;
  }

  static chartOf(move: Move): Chart {
    return move.#action.chart;
  }

  static completesOf(move: Move): MoveHost['completes'] {
    return move.#completes;
  }

  /** Of the transition's targets, the one that the entity was last in, else the first. */
  static lastVisited(move: Move): Flowstate {
    const { chart } = move.#action;
    const { to } = move.#rule;
    const visited = [...(move.#host.visited?.(chart) ?? []), move.from].map((name) =>
      chart.stateByValue.get(name),
    );
    return visited.findLast((state) => state && to.includes(state)) ?? (to[0] as Flowstate);
  }

  /** The target state. It may be asked only once the move is decided. */
  static targetOf(move: Move): Flowstate {
    const { branch, to } = move.#rule;
    return (branch ? move.#action.chart.stateByValue.get(move.to) : to[0]) as Flowstate;
  }

  get manager(): Call['manager'] {
    return this.#host.manager;
  }

  get services(): FlowServices {
    return this.#host.services();
  }

  // A getter, so that hooks may destructure it and a move that never chains makes no closure.
  get next(): (action: string, call?: Call) => void {
    return (action, call) => {
      if (!this.#host.chain(action, { by: this.by, ...call })) refuseLateChain(action);
    };
  }
}

export function refuseLateChain(action: string): never {
  throw new InvalidArgument(
    `transition.next("${action}") works only in a preprocess, postprocess or run hook of an action under way. ` +
      'Anywhere else, call the action itself.',
  );
}
