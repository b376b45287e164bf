import { ChainTooLong, type Reason, TransitionInProgress, TransitionRefused } from '../errors';
import { type Action, type Chart, type Crossing, type Flowstate } from '../flowchart/chart';
import { crossingOf, hasHooks } from '../flowchart/crossing';
import { checkCall, decide, type Decision, matchingRules, sourceState } from '../flowchart/decide';
import { andThen, type MaybePromise } from '../flowchart/maybe-async';
import { Move, type MoveHost } from '../flowchart/move';
import type { State } from '../flowchart/names';
import { runHooks } from '../flowchart/run-hooks';
import type { Call, FlowServices } from '../flowchart/transition';
import { followMove } from '../workchart/follow-move';
import { TaskEditor, type Request } from '../workchart/task-editor';
import { handOver } from './hand-over';
import type { Fields, EntityState, ActiveFiring } from './entity-state';
import { plainMove } from './plain-move';
import { judgeByTasks, loadMissingWork } from './task-guard';

export const CHAIN_LIMIT = 100;

/** How the saving form takes part in a firing. */
export interface Saver {
  readonly services: FlowServices;
  readonly manager: Call['manager'];
  /** Locks the row, and throws StaleState if it has changed. It runs after the conditions, if the move has hooks. */
  beforeHooks(): Promise<void> | undefined;
  /** Locks the row, and gives the instance its work as it is stored. */
  readWork(): Promise<void>;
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
export class Firing implements MoveHost, ActiveFiring {
  saver: Saver | undefined = undefined;
  folding = false;
  foldedSave: (() => Promise<unknown>) | undefined = undefined;
  refusals: readonly Reason[] | undefined = undefined;
  /** The library fires it, for a timer, an escalation, a vote or by itself, so no task's owner has a say. */
  isAutomatic = false;
  completes: readonly string[] | undefined = undefined;
  private extras: Extras | undefined = undefined;
  private column: unknown;
  private previous: EntityState['previous'];
  private unsaved: EntityState['unsaved'];
  private tasks: EntityState['tasks'];

  /** Marks the instance as busy until `end()`. */
  constructor(
    readonly entity: object,
    readonly entityState: EntityState,
    readonly action: Action,
    private readonly callersManager: Call['manager'],
    public keepsMoves = entityState.model.isEntity,
  ) {
    if (entityState.firing)
      throw new TransitionInProgress(entityState.model.name, action.name, entityState.firing.action.name);
    entityState.firing = this;
  }

  get manager(): Call['manager'] {
    return this.saver ? this.saver.manager : this.callersManager;
  }

  /** Resolves whether it moved. If it throws, call `undo()`. */
  run(call: Call): MaybePromise<boolean> {
    const { entityState } = this;
    this.column = (this.entity as Fields)[this.action.chart.stateColumn];
    this.previous = entityState.previous;
    this.unsaved = entityState.unsaved;
    this.tasks = entityState.tasks;
    this.folding = true;
    return this.step(this.action, call);
  }

  /** Puts back states, moves and work as `run` found them. */
  undo(): void {
    const { entityState, action } = this;
    const fields = this.entity as Fields;
    const columns: [Chart, unknown][] = [[action.chart, this.column], ...(this.extras?.columns ?? [])];
    for (const [{ stateColumn }, value] of columns.reverse()) {
      if (fields[stateColumn] !== value) fields[stateColumn] = value;
    }
    entityState.previous = this.previous;
    entityState.unsaved = this.unsaved;
    entityState.tasks = this.tasks;
  }

  end(): void {
    this.folding = false;
    if (this.entityState.firing === this) this.entityState.firing = undefined;
  }

  folds(): boolean {
    return this.folding && (this.saver?.encloses() ?? true);
  }

  fold(request: Request): void {
    this.needExtras().requests.push(request);
  }

  services(): FlowServices {
    return this.saver?.services ?? this.entityState.model.services();
  }

  chain(name: string, call: Call): boolean {
    if (this.folding) this.needExtras().chained.push({ action: this.entityState.model.action(name), call });
    return this.folding;
  }

  visited({ name }: Chart): string[] {
    return this.entityState
      .loadedTasks()
      .stays.visits.flatMap(({ chart, state }) => (chart === name ? state : []));
  }

  private needExtras(): Extras {
    return (this.extras ??= { chained: [], requests: [], columns: [], length: 1 });
  }

  private step(action: Action, call: Call): MaybePromise<boolean> {
    const from = sourceState(action, this.entityState.stateValue(this.entity, action.chart));
    this.completes = undefined;
    if (action.readsWork) return this.actOn(this.decideByWork(action, from, call), from);
    const decision = action.input
      ? this.checkAndDecide(action, from, call)
      : decide(this, this.entity, action, from, call);
    if (decision instanceof Move && !this.saver) return this.leave(decision, from);
    return this.actOn(decision, from);
  }

  private checkAndDecide(action: Action, from: Flowstate, call: Call): MaybePromise<Decision> {
    return andThen(checkCall(action, call), (checked) => decide(this, this.entity, action, from, checked));
  }

  private async decideByWork(action: Action, from: Flowstate, given: Call): Promise<Decision> {
    const { entity, entityState } = this;
    matchingRules(action, from);
    const call = await checkCall(action, given);
    await (this.saver ? this.saver.readWork() : loadMissingWork(entity, entityState, this.manager));
    if (!this.isAutomatic) {
      const verdict = await judgeByTasks(entity, entityState, action.name, {
        by: call.by,
        manager: this.manager,
      });
      if (verdict.refusal) return [verdict.refusal];
      this.completes = verdict.completes;
    }
    return await decide(this, entity, action, from, call);
  }

  private actOn(pending: MaybePromise<Decision>, from: Flowstate): MaybePromise<boolean> {
    return andThen(pending, (decision) => {
      if (decision instanceof Move) {
        const crossing = crossingOf(from, Move.targetOf(decision));
        const locking = hasHooks(Move.ruleOf(decision), crossing) ? this.saver?.beforeHooks() : undefined;
        return andThen(locking, () => this.leave(decision, from));
      }
      this.refusals = decision;
      this.folding = false;
      return false;
    });
  }

  private leave(move: Move, from: Flowstate): MaybePromise<boolean> {
    const to = Move.targetOf(move);
    const crossing = crossingOf(from, to);
    const waiting = runHooks(crossing.postprocess, this.entity, move);
    return waiting ? waiting.then(this.enter.bind(this, move, to, crossing)) : this.enter(move, to, crossing);
  }

  private enter(move: Move, to: Flowstate, { preprocess }: Crossing): MaybePromise<boolean> {
    const { run } = Move.ruleOf(move);
    setPrevious(this.entityState, Move.chartOf(move), move.from);
    const waiting = runHooks(run.length > 0 ? [...run, ...preprocess] : preprocess, this.entity, move);
    return waiting ? waiting.then(this.arrive.bind(this, move, to)) : this.arrive(move, to);
  }

  private arrive(move: Move, to: Flowstate): MaybePromise<boolean> {
    const { entity, entityState } = this;
    const chart = Move.chartOf(move);
    const { model, tasks } = entityState;
    (entity as Fields)[chart.stateColumn] = to.name;
    if (this.keepsMoves) entityState.unsaved = { event: move, earlier: entityState.unsaved };
    if (model.hasWork && tasks && (model.followsEveryMove || to.final)) {
      const editor = new TaskEditor(model.rules, entity, tasks, model.now());
      followMove(editor, plainMove(move));
      entityState.tasks = editor.tasks;
    }
    if (this.extras) return this.goOn(this.extras);
    this.folding = false;
    return true;
  }

  private goOn(extras: Extras): MaybePromise<boolean> {
    for (const request of extras.requests.splice(0)) handOver(this.entity, this.entityState, request);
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

export function setPrevious(entityState: EntityState, chart: Chart, state: State): void {
  if (entityState.model.charts.length === 1) {
    entityState.previous = [state];
  } else {
    entityState.previous = entityState.model.charts.map(({ index }) =>
      index === chart.index ? state : entityState.previous?.[index],
    );
  }
}
