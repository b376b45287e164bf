import { StateNotLoaded, WorkNotLoaded } from '../errors';
import type { Action, Chart } from '../flowchart/chart';
import type { Move } from '../flowchart/move';
import type { State } from '../flowchart/names';
import type { Call } from '../flowchart/transition';
import type { Handover, Request } from '../workchart/task-editor';
import { TaskList } from '../workchart/task-list';
import { type Model, modelOf } from './model';

export type Fields = Record<string, unknown>;

/** What happened in memory since the last save, newest first. Going back is dropping the head. */
export interface Unsaved {
  readonly event: Move | Handover;
  readonly earlier: Unsaved | undefined;
}

/** The action that an instance is in the middle of. */
export interface ActiveFiring {
  readonly action: Action;
  readonly manager: Call['manager'];
  /** True from the first condition to the last hook. */
  readonly folding: boolean;
  /** A save that a hook asked for, which the in-memory form makes once the move is complete. */
  foldedSave: (() => Promise<unknown>) | undefined;
  /** Whether a delegate or save that is called now belongs to this move. */
  folds(): boolean;
  fold(request: Request): void;
}

/** What the library knows of one instance. */
export class EntityState {
  /** By chart index. Replaced, never changed, so that a checkpoint can keep it. */
  previous: readonly (State | undefined)[] | undefined = undefined;
  unsaved: Unsaved | undefined = undefined;
  firing: ActiveFiring | undefined = undefined;
  /** Undefined while the instance's work is not loaded. */
  tasks: TaskList | undefined = TaskList.EMPTY;
  /** The tasks as the instance last saw them stored. */
  storedTasks: TaskList | undefined = undefined;
  /** The columns that its query left out, each with the value that the instance had in their place. */
  unloaded: ReadonlyMap<string, unknown> | undefined = undefined;
  /** The row as the instance last saw it, in a form that storage owns. */
  snapshot: unknown = undefined;

  constructor(readonly model: Model) {}

  hasState(entity: object, { stateColumn }: Chart): boolean {
    const { unloaded } = this;
    return !unloaded?.has(stateColumn) || unloaded.get(stateColumn) !== (entity as Fields)[stateColumn];
  }

  stateValue(entity: object, chart: Chart): unknown {
    if (this.unloaded && !this.hasState(entity, chart))
      throw new StateNotLoaded(chart.className, chart.stateColumn);
    return (entity as Fields)[chart.stateColumn];
  }

  /** With `whole`, it needs the finished tasks too. */
  loadedTasks(whole = false): TaskList {
    if (!this.tasks || (whole && !this.tasks.isWhole)) throw new WorkNotLoaded(this.model.name);
    return this.tasks;
  }

  /** Oldest first, up to `newest`. */
  unsavedEvents(newest = this.unsaved): (Move | Handover)[] {
    const events = [];
    for (let link = newest; link; link = link.earlier) events.push(link.event);
    return events.reverse();
  }
}

/** Returning an object from a base constructor lets a subclass put private fields on it. */
const ReturnsTarget = function (target: object): object {
  return target;
} as unknown as new (target: object) => object;

/** A private field is faster than a WeakMap, and as invisible to JSON, `Object.keys` and test matchers. */
class StateField extends ReturnsTarget {
  /** Most loaded entities are only read, so they hold their row alone until more is asked of them. */
  #state: EntityState | readonly unknown[] | undefined;

  /** Called while the instance is being made, it puts the field inside the object, which saves an allocation. */
  static reserve(this: void, target: object): StateField {
    return #state in target ? target : new StateField(target);
  }

  static peek(this: void, target: object): EntityState | undefined {
    return #state in target && target.#state ? StateField.of(target) : undefined;
  }

  static of(this: void, target: object, model?: Model): EntityState {
    const held = #state in target ? target.#state : undefined;
    if (held instanceof EntityState) return held;
    const entityState = new EntityState(model ?? modelOf(target.constructor));
    return (StateField.reserve(target).#state = held ? loaded(entityState, held) : entityState);
  }

  /** Notes that the instance has just been read from this row. Its work is not loaded yet. */
  static load(this: void, target: object, snapshot: readonly unknown[]): void {
    const holder = StateField.reserve(target);
    if (holder.#state instanceof EntityState) loaded(holder.#state, snapshot);
    else holder.#state = snapshot;
  }
}

function loaded(entityState: EntityState, snapshot: readonly unknown[]): EntityState {
  entityState.snapshot = snapshot;
  if (entityState.model.hasWork) entityState.tasks = undefined;
  return entityState;
}

export const entityStateOf = StateField.of;
export const peekEntityState = StateField.peek;
export const rememberLoaded = StateField.load;
export const reserveEntityState = StateField.reserve as (target: object) => void;
