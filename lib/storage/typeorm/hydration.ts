import type { QueryRunner } from 'typeorm';
import { entityStateOf, peekEntityState, rememberLoaded } from '../../mixin/entity-state';
import type { Binding } from '../binding';
import type { Column, Relation } from '../rows/column';
import type { ColumnField, Snapshot } from '../rows/row-shape';
import type { Store } from '../store';
import { flatten } from '../tables/chunks';
import { loadWork } from '../work/load-work';
import type { Overrides } from './overrides';
import { proxyOptionsOf } from './runner-proxy';

/** Entities of one class that one query made. */
interface Batch {
  readonly binding: Binding;
  readonly runner: QueryRunner | undefined;
  readonly entities: object[];
  /** The columns that the class's property initialisers set, as seen on the first entity. */
  readonly presets: readonly ColumnField[];
  /** How many of the entities have their snapshot. */
  remembered: number;
}

/** Takes the snapshots that the batch still lacks. */
function remember(batch: Batch): void {
  const { binding, entities } = batch;
  const { model, shape } = binding;
  while (batch.remembered < entities.length) {
    const entity = entities[batch.remembered++] as object;
    const snapshot = shape.snapshot(entity);
    rememberLoaded(entity, snapshot);
    for (const chart of model.charts) {
      if (snapshot[binding.stateField(chart).slot] !== undefined) continue;
      const entityState = entityStateOf(entity, model);
      entityState.unloaded = new Map(entityState.unloaded).set(chart.stateColumn, undefined);
    }
  }
}

/**
 * Follows TypeORM as it turns rows into charted entities. It makes all of a query's entities without
 * yielding and then announces them, so what was made since the last announcement belongs to this one.
 */
export class Hydration {
  private batches: Batch[] = [];
  private filling: object | undefined;
  /** The columns of `filling` that an initialiser has set and the query has not, so far. */
  private presets: readonly ColumnField[] = [];
  private readonly watched = new Set<Column>();

  constructor(
    private readonly store: Store,
    private readonly overrides: Overrides,
  ) {}

  made(binding: Binding, entity: object, runner: QueryRunner | undefined): void {
    this.finishFilling();
    const last = this.batches[this.batches.length - 1];
    const batch =
      last?.binding === binding && last.runner === runner ? last : this.batchFor(binding, entity, runner);
    // With no relation to wait for, the last one is complete, and still in the processor's cache.
    if (binding.shape.relations.length === 0) remember(batch);
    batch.entities.push(entity);
    if (batch.presets.length === 0) return;
    this.filling = entity;
    this.presets = batch.presets;
  }

  /** Runs before the user's `afterLoad` listeners, so that they find the work loaded. */
  announce(announcer: QueryRunner): Promise<void> | undefined {
    if (this.batches.length === 0) return undefined;
    // A query that was given a runner may have been given a proxy of it, which tells whose transaction it is in.
    let runner = announcer;
    const batches = this.takeBatches().filter((batch) => {
      const onLoad = proxyOptionsOf(batch.runner)?.onLoad;
      if (onLoad) batch.entities.forEach(onLoad);
      if (onLoad || !batch.binding.model.workchart?.eager) return false;
      runner = batch.runner ?? announcer;
      return true;
    });
    const eager = flatten(batches.map(({ entities }) => entities));
    return eager.length > 0 ? loadWork(this.store, runner, eager) : undefined;
  }

  /** With `relationLoadStrategy: 'query'`, relations arrive after the announcement. */
  noteRelations(entities: readonly object[]): void {
    const visited = new Set(entities);
    for (const entity of visited) {
      const metadata = this.store.dataSource.entityMetadatasMap.get(entity.constructor);
      const snapshot = peekEntityState(entity)?.snapshot as unknown[] | undefined;
      for (const field of metadata ? this.store.catalog.shapeOf(metadata).relations : []) {
        if (snapshot) snapshot[field.slot] ??= field.print(entity);
        for (const related of [field.read(entity)].flat())
          if (typeof related === 'object' && related) visited.add(related);
      }
    }
  }

  /** A lazy relation is loaded long after its entity. `related` is a list, whatever the kind of relation. */
  noteLazyRelation(entity: object, relation: Relation, related: readonly unknown[]): void {
    const shape = this.store.catalog.find(entity.constructor)?.shape;
    const field = shape?.relations.find((other) => other.relation === relation);
    const entityState = peekEntityState(entity);
    if (!field || !entityState?.snapshot || field.read(entity) !== undefined) return;
    const snapshot = [...(entityState.snapshot as Snapshot)];
    snapshot[field.slot] = field.many
      ? related.map((one) => field.keyOf(one))
      : field.keyOf(related[0] ?? null);
    entityState.snapshot = snapshot;
  }

  private batchFor(binding: Binding, entity: object, runner: QueryRunner | undefined): Batch {
    const known = this.batches.find((other) => other.binding === binding && other.runner === runner);
    if (known) return known;
    // A query with listeners switched off announces nothing.
    if (this.batches.length === 0) void Promise.resolve().then(() => this.takeBatches());
    const presets = binding.shape.columns.filter((field) => field.read(entity) !== undefined);
    for (const { column } of presets) this.watch(column);
    const batch = { binding, runner, entities: [], presets, remembered: 0 };
    this.batches.push(batch);
    return batch;
  }

  /** Relies on a query setting each column that it selected through `setEntityValue`. */
  private watch(column: Column): void {
    if (this.watched.has(column)) return;
    this.watched.add(column);
    this.overrides.replace<Column['setEntityValue']>(column, 'setEntityValue', (set) => (entity, value) => {
      if (entity === this.filling) this.presets = this.presets.filter((field) => field.column !== column);
      set.call(column, entity, value);
    });
  }

  private finishFilling(): void {
    const { filling, presets } = this;
    this.filling = undefined;
    if (!filling || presets.length === 0) return;
    entityStateOf(filling).unloaded = new Map(
      presets.map((field) => [field.column.propertyPath, field.read(filling)]),
    );
    this.presets = [];
  }

  private takeBatches(): Batch[] {
    this.finishFilling();
    const { batches } = this;
    this.batches = [];
    batches.forEach(remember);
    return batches;
  }
}
