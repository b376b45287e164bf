import { InvalidAction, InvalidArgument, InvalidDefinition, InvalidWorkDelegateAction } from '../errors';
import { type Action, type Chart, hasLiveTimer } from '../flowchart/chart';
import { chartNamesOf, compileChart } from '../flowchart/compile-chart';
import { layersOf } from '../flowchart/declarations';
import type { AnyClass } from '../flowchart/names';
import type { FlowServices } from '../flowchart/transition';
import type { Clock } from '../time/clock';
import { compileWorkchart, guardedActions } from '../workchart/compile-workchart';
import {
  type CompiledWorkchart,
  type Delegate,
  noWork,
  type WorkRules,
} from '../workchart/compiled-workchart';

/** A data source that a class is connected to. */
export interface Connection {
  readonly clock: Clock;
  readonly services: FlowServices;
}

let isEntity: (type: object) => boolean = () => false;

/** Lets the layer that knows TypeORM say which classes are entities. */
export function recogniseEntities(test: (type: object) => boolean): void {
  isEntity = test;
}

const NO_SERVICES = Object.freeze({}) as FlowServices;

/** All the charts of one class, its inherited ones included. */
export class Model {
  readonly name: string;
  readonly charts: readonly Chart[];
  readonly actions: ReadonlyMap<string, Action>;
  readonly workchart: CompiledWorkchart | undefined;
  /** The workchart, or rules with no task. */
  readonly rules: WorkRules;
  /** Its entities have tasks or remembered stays. */
  readonly hasWork: boolean;
  /** Any transition may change the entity's tasks or stays, and not only one into a final state. */
  readonly followsEveryMove: boolean;
  /** It has automatic moves or live settings, so every save is followed by a look at the row. */
  readonly followsEdits: boolean;
  readonly optimistic: boolean;
  /** The declared name of the class in stored rows. */
  readonly key: string | undefined;
  readonly connections: Connection[] = [];
  /** Only an entity keeps its moves for a later save. */
  isEntity: boolean;

  constructor(readonly type: AnyClass) {
    this.name = type.name;
    const workchart = layersOf(type).some(({ delegates }) => delegates.length > 0)
      ? compileWorkchart(type)
      : undefined;
    const guarded = workchart ? guardedActions(workchart) : [];
    this.charts = chartNamesOf(type).map((name) => compileChart(type, name, guarded));
    this.actions = new Map(
      this.charts.flatMap(({ actions }) => actions.map((action) => [action.name, action])),
    );
    const keepsStays = [...this.charts, workchart].some((chart) => chart?.keepsStays);
    this.workchart = workchart && { ...workchart, keepsStays };
    this.rules = this.workchart ?? noWork(this.name, keepsStays);
    this.hasWork = keepsStays || workchart !== undefined;
    this.followsEveryMove = keepsStays || guarded.length > 0 || workchart?.followsState === true;
    this.followsEdits =
      [...this.rules.delegates.values()].some(({ live }) => live) ||
      this.charts.some(({ automatic, states }) => automatic.length > 0 || states.some(hasLiveTimer));
    this.optimistic = this.charts.some(({ optimistic }) => optimistic);
    this.isEntity = isEntity(type);
    const keys = new Set([...this.charts, this.workchart].flatMap((chart) => chart?.key ?? []));
    if (keys.size > 1) {
      throw new InvalidDefinition(
        `The charts of ${this.name} have different keys: ${[...keys].join(', ')}. Keep one.`,
      );
    }
    [this.key] = keys;
    if (new Set(this.charts.map(({ stateColumn }) => stateColumn)).size < this.charts.length) {
      throw new InvalidDefinition(
        `Two charts of ${this.name} share a state column. Give each its own "stateColumn".`,
      );
    }
  }

  chart(name = ''): Chart {
    const chart = this.charts.find((candidate) => candidate.name === name);
    if (chart) return chart;
    const names = this.charts.map((other) => (other.name ? `"${other.name}"` : 'the unnamed one')).join(', ');
    throw new InvalidArgument(
      `${this.name} has no ${name ? `chart "${name}"` : 'unnamed chart'}. Its flowcharts are: ${names || 'none'}.`,
    );
  }

  action(name: string): Action {
    const action = this.actions.get(name);
    if (action) return action;
    throw new InvalidAction(this.name, name, [...this.actions.keys()]);
  }

  delegate(name: string): Delegate {
    const delegate = this.workchart?.delegates.get(name);
    if (delegate) return delegate;
    throw new InvalidWorkDelegateAction(this.name, name, [...(this.workchart?.delegates.keys() ?? [])]);
  }

  now(): Date {
    const connection = this.connections.at(-1);
    return connection ? new Date(connection.clock()) : new Date();
  }

  services(): FlowServices {
    return this.connections.at(-1)?.services ?? NO_SERVICES;
  }
}

const models = new WeakMap<object, Model>();

export function isCharted(type: unknown): type is AnyClass {
  return typeof type === 'function' && (models.has(type) || layersOf(type).length > 0);
}

export function modelOf(type: unknown): Model {
  let model = models.get(type as object);
  if (model) return model;
  if (!isCharted(type)) {
    const name = typeof type === 'function' ? type.name : String(type);
    throw new InvalidArgument(
      `${name} has no chart. Pass a class that extends withFlow(…), or an instance of one.`,
    );
  }
  models.set(type, (model = new Model(type)));
  return model;
}
