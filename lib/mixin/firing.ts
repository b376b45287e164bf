import { ChainTooLong, type Reason, TransitionInProgress, TransitionRefused } from '../errors';
import type { Action, Chart, Flowstate } from '../flowchart/chart';
import { checkCall, decide, type Decision, sourceState } from '../flowchart/decide';
import { andThen, type MaybePromise } from '../flowchart/maybe-async';
import { Move, type MoveHost } from '../flowchart/move';
import type { State } from '../flowchart/names';
import { runHooks } from '../flowchart/run-hooks';
import type { Call, FlowServices } from '../flowchart/transition';
import { Ledger, type Request } from '../workchart/ledger';
import { handOver } from './hand-over';
import type { Fields, Memory, Underway } from './memory';

const CHAIN_LIMIT = 100;

/** How the saving form takes part in a firing. */
export interface Saver {
  readonly services: FlowServices;
  /** Wins the row. It runs after the conditions and before the hooks. */
  claim(): Promise<void> | undefined;
  /** Whether the code now running was started by this firing. */
  encloses(): boolean;
}

/** What only some firings need, kept apart so that the others allocate less. */
interface Extras {
  readonly chained: { action: Action; call: Call }[];
  readonly requests: Request[];
  readonly columns: [Chart, unknown][];
  length: number;
}

/** One call of an action on an instance, with whatever its hooks chain. It is synchronous while they are. */
export class Firing implements MoveHost, Underway {
  saver: Saver | undefined = undefined;
  folding = false;
  foldedSave: (() => Promise<unknown>) | undefined = undefined;
  refusals: readonly Reason[] | undefined = undefined;
  private extras: Extras | undefined = undefined;
  private column: unknown;
  private previous: Memory['previous'];
  private unsaved: Memory['unsaved'];
  private tasks: Memory['tasks'];

  /** Marks the instance as busy until `end()`. */
  constructor(
    readonly entity: object,
    readonly memory: Memory,
    readonly action: Action,
    public manager: Call['manager'],
    public keepsMoves = memory.model.isEntity,
  ) {
    if (memory.firing)
      throw new TransitionInProgress(memory.model.name, action.name, memory.firing.action.name);
    memory.firing = this;
  }

  /** Resolves whether it moved. If it throws, call `undo()`. */
  run(call: Call): MaybePromise<boolean> {
    const { memory } = this;
    this.column = (this.entity as Fields)[this.action.chart.stateColumn];
    this.previous = memory.previous;
    this.unsaved = memory.unsaved;
    this.tasks = memory.tasks;
    this.folding = true;
    return this.step(this.action, call);
  }

  /** Puts back states, moves and work as `run` found them. */
  undo(): void {
    const { memory, action } = this;
    const fields = this.entity as Fields;
    const columns: [Chart, unknown][] = [[action.chart, this.column], ...(this.extras?.columns ?? [])];
    for (const [{ stateColumn }, value] of columns.reverse()) {
      if (fields[stateColumn] !== value) fields[stateColumn] = value;
    }
    memory.previous = this.previous;
    memory.unsaved = this.unsaved;
    memory.tasks = this.tasks;
  }

  end(): void {
    this.folding = false;
    if (this.memory.firing === this) this.memory.firing = undefined;
  }

  folds(): boolean {
    return this.folding && (this.saver?.encloses() ?? true);
  }

  fold(request: Request): void {
    this.needExtras().requests.push(request);
  }

  services(): FlowServices {
    return this.saver?.services ?? this.memory.model.services();
  }

  chain(name: string, call: Call): boolean {
    if (this.folding) this.needExtras().chained.push({ action: this.memory.model.action(name), call });
    return this.folding;
  }

  private needExtras(): Extras {
    return (this.extras ??= { chained: [], requests: [], columns: [], length: 1 });
  }

  private step(action: Action, call: Call): MaybePromise<boolean> {
    const from = sourceState(action, this.memory.stateValue(this.entity, action.chart));
    const decision = action.input
      ? this.checkAndDecide(action, from, call)
      : decide(this, this.entity, action, from, call);
    if (decision instanceof Move && !this.saver) return this.leave(decision, from);
    return this.actOn(decision, from);
  }

  private checkAndDecide(action: Action, from: Flowstate, call: Call): MaybePromise<Decision> {
    return andThen(checkCall(action, call), (checked) => decide(this, this.entity, action, from, checked));
  }

  private actOn(pending: MaybePromise<Decision>, from: Flowstate): MaybePromise<boolean> {
    return andThen(pending, (decision) => {
      if (decision instanceof Move) return andThen(this.saver?.claim(), () => this.leave(decision, from));
      this.refusals = decision;
      this.folding = false;
      return false;
    });
  }

  private leave(move: Move, from: Flowstate): MaybePromise<boolean> {
    const waiting = runHooks(from.postprocess, this.entity, move);
    return waiting ? waiting.then(this.enter.bind(this, move)) : this.enter(move);
  }

  private enter(move: Move): MaybePromise<boolean> {
    const chart = Move.chartOf(move);
    const rule = Move.ruleOf(move);
    const to = (rule.branch ? chart.stateByValue.get(move.to) : rule.to[0]) as Flowstate;
    setPrevious(this.memory, chart, move.from);
    const waiting = runHooks(to.preprocess, this.entity, move);
    return waiting ? waiting.then(this.arrive.bind(this, move, to)) : this.arrive(move, to);
  }

  private arrive(move: Move, to: Flowstate): MaybePromise<boolean> {
    const { entity, memory } = this;
    const chart = Move.chartOf(move);
    const { workchart } = memory.model;
    (entity as Fields)[chart.stateColumn] = to.name;
    if (this.keepsMoves) memory.unsaved = { event: move, earlier: memory.unsaved };
    if (workchart && memory.tasks && (workchart.followsState || to.final)) {
      const ledger = new Ledger(workchart, entity, memory.tasks, memory.model.now());
      ledger.follow(chart, move.from, to);
      memory.tasks = ledger.tasks;
    }
    if (this.extras) return this.goOn(this.extras);
    this.folding = false;
    return true;
  }

  private goOn(extras: Extras): MaybePromise<boolean> {
    for (const request of extras.requests.splice(0)) handOver(this.entity, this.memory, request);
    const next = extras.chained.shift();
    if (!next) {
      this.folding = false;
      return true;
    }
    const { name, chart } = next.action;
    if (++extras.length > CHAIN_LIMIT) throw new ChainTooLong(chart.className, name, CHAIN_LIMIT);
    extras.columns.push([chart, (this.entity as Fields)[chart.stateColumn]]);
    return andThen(this.step(next.action, next.call), (moved) => {
      if (!moved) throw new TransitionRefused(chart.className, name, this.refusals ?? []);
      return true;
    });
  }
}

export function setPrevious(memory: Memory, chart: Chart, state: State): void {
  if (memory.model.charts.length === 1) {
    memory.previous = [state];
  } else {
    memory.previous = memory.model.charts.map(({ index }) =>
      index === chart.index ? state : memory.previous?.[index],
    );
  }
}
