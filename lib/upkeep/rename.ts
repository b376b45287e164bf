import { WriteIgnored } from '../errors';
import { checkOptions } from '../flowchart/check-options';
import type { Binding } from '../storage/binding';
import { ChangeSet } from '../storage/changes/change-set';
import { recordsOf } from '../storage/reading/pages';
import type { RowShape } from '../storage/rows/row-shape';
import type { Store } from '../storage/store';
import { groupBy } from '../storage/tables/chunks';
import { historySchema } from '../storage/tables/history-table';
import { type JobRow, jobSchema } from '../storage/tables/job-tables';
import { staySchema } from '../storage/tables/stay-table';
import type { Table } from '../storage/tables/table';
import { rotationSchema, type WorkRow, workSchema } from '../storage/tables/work-tables';
import { parseStays } from '../storage/work/stay-rows';
import { write } from '../storage/writing/writer';
import type { Condition } from '../work/condition';
import { ofChildClass } from '../work/entity-conditions';
import { rotationId } from '../work/rotation';
import type { ChartState, TimerStay } from '../workchart/stays';
import { familyOf } from './family';
import { Progress } from './progress';
import { namingColumns, renameColumns } from './rename-columns';
import { JOB_COLUMNS, jobRenamer } from './rename-jobs';
import { readRenames, renamed, type Renames } from './renames';
import { mostly, storedPages } from './stored-pages';
import type { Renamed, RenameOptions } from './types';

/** One call of `flow.rename`. Each page is found by its old names and written at once, so a second call does the rest. */
class Rename {
  readonly progress: Progress<keyof Renamed>;

  constructor(
    private readonly store: Store,
    private readonly binding: Binding,
    private readonly renames: Renames,
    /** Keeps to what belongs to the rows of a child class. It is empty where the whole table is meant. */
    private readonly scope: readonly Condition[],
    private readonly options: RenameOptions,
  ) {
    this.progress = new Progress({ rows: 0, history: 0, work: 0, jobs: 0 }, options);
  }

  async rows(): Promise<void> {
    const { store, binding, options } = this;
    const columns = namingColumns(binding, this.renames);
    if (columns.length === 0) return;
    const shape =
      this.scope.length > 0 ? binding.shape : (store.catalog.subjectShape(binding.key) as RowShape);
    const pages = recordsOf(
      store,
      { shape, tenant: undefined },
      columns.map(({ field }) => field),
      { manager: options.manager, withDeleted: true },
    );
    await this.progress.through(pages, async (records) => {
      const sets = renameColumns(binding, columns, records);
      await this.write(sets);
      return { rows: sets.length };
    });
  }

  async history(): Promise<void> {
    const { states, actions } = this.renames;
    if (states.size + actions.size === 0) return;
    const columns = ['chart', 'action', 'fromState', 'toState'] as const;
    await this.rewrite(
      'history',
      this.store.table(historySchema),
      columns,
      [],
      ({ chart, action, fromState, toState }) => ({
        action: renamed(actions, action),
        fromState: this.stateIn(chart, fromState),
        toState: this.stateIn(chart, toState),
      }),
    );
  }

  /** The revision moves on, so that a copy which holds the old name reads the item again. */
  async work(): Promise<void> {
    const { delegates } = this.renames;
    if (delegates.size === 0) return;
    const columns = ['delegate', 'group', 'tenant', 'revision'] as const;
    const old = [mostly('{delegate} IN (...)', [...delegates.keys()])];
    const rewrite = ({ delegate, revision }: Pick<WorkRow, 'delegate' | 'revision'>): Partial<WorkRow> => ({
      delegate: renamed(delegates, delegate),
      revision: revision + 1,
    });
    await this.rewrite('work', this.store.table(workSchema), columns, old, rewrite, (items) =>
      this.rotations(items),
    );
  }

  jobs(): Promise<void> {
    return this.rewrite<JobRow, (typeof JOB_COLUMNS)[number]>(
      'jobs',
      this.store.table(jobSchema),
      JOB_COLUMNS,
      [],
      jobRenamer(this.store, this.renames),
    );
  }

  async stays(): Promise<void> {
    const { covered, chart, places, actions, delegates } = this.renames;
    if (!covered.some(({ model }) => model.rules.keepsStays)) return;
    const inChart = <Entry extends ChartState>(entry: Entry): Entry => ({
      ...entry,
      state: this.stateIn(entry.chart, entry.state),
    });
    // As with jobs, a timer goes to the parent that its state became, if that has it.
    const timerOf = (entry: TimerStay): TimerStay => {
      const action = renamed(actions, entry.action);
      const name = entry.chart === chart?.name ? places.get(entry.state) : undefined;
      const parent = chart?.parents.find((place) => place.name === name);
      const isParents = parent?.after.some((timer) => timer.action === action);
      return { ...inChart(entry), action, ...(isParents && { state: name as string }) };
    };
    await this.rewrite(undefined, this.store.table(staySchema), ['stays'], [], (row) => {
      const { holds, visits, outcomes, timers } = parseStays(row.stays);
      const stays = {
        holds: holds.map(inChart),
        visits: visits.map(inChart),
        outcomes: outcomes.map((entry) => ({ ...entry, delegate: renamed(delegates, entry.delegate) })),
        timers: timers.map(timerOf),
      };
      return { stays: JSON.stringify(stays) };
    });
  }

  /** Round robin goes on with whoever is next, unless the new name has a rotation already. */
  private async rotations(
    items: readonly Pick<WorkRow, 'delegate' | 'group' | 'tenant'>[],
  ): Promise<ChangeSet> {
    const { store, binding, renames, options } = this;
    const table = store.table(rotationSchema);
    const ids = new Map(
      items.map((item) => [
        rotationId(binding.key, { ...item, delegate: renamed(renames.delegates, item.delegate) }),
        rotationId(binding.key, item),
      ]),
    );
    const rows = await store.transactions.read(
      (runner) => table.select(runner, 'WHERE {id} IN (...)', [[...ids].flat()]),
      options.manager,
    );
    const stored = new Set(rows.map(({ id }) => id));
    const set = new ChangeSet();
    for (const [id, old] of ids)
      if (stored.has(old) && !stored.has(id)) set.update(table, { ids: [old], changes: { id } });
    return set;
  }

  private stateIn<Name extends string | null>(chart: string, name: Name): Name {
    return chart === this.renames.chart?.name ? renamed(this.renames.states, name) : name;
  }

  private rewrite<Row extends { id: unknown }, Column extends keyof Row & string>(
    counter: keyof Renamed | undefined,
    table: Table<Row>,
    columns: readonly Column[],
    conditions: readonly Condition[],
    changesOf: (row: Pick<Row, Column>) => Partial<Row>,
    alongside?: (rows: Pick<Row, Column>[]) => Promise<ChangeSet>,
  ): Promise<void> {
    const pages = storedPages(
      this.store,
      table,
      columns,
      this.binding.key,
      [...this.scope, ...conditions],
      this.options.manager,
    );
    return this.progress.through(pages, async (rows) => {
      const changed = rows
        .map((row) => ({ row, changes: changesOf(row) }))
        .filter(({ row, changes }) =>
          columns.some((column) => column in changes && changes[column] !== row[column]),
        );
      const set = (await alongside?.(rows)) ?? new ChangeSet();
      for (const alike of groupBy(changed, ({ changes }) => JSON.stringify(changes)).values())
        set.update(table, {
          ids: alike.map(({ row }) => row.id),
          changes: alike[0]?.changes as Partial<Row>,
        });
      if (changed.length > 0) await this.write([set]);
      return counter ? { [counter]: changed.length } : {};
    });
  }

  private async write(sets: readonly ChangeSet[]): Promise<void> {
    const { store, binding, options } = this;
    if (sets.length === 0) return;
    const written = await store.transactions.run((transaction) => write(store, transaction, sets), {
      manager: options.manager,
    });
    if (!written) throw new WriteIgnored(binding.model.name);
  }
}

export async function rename(store: Store, type: unknown, options: RenameOptions): Promise<Renamed> {
  checkOptions('flow.rename', options, [
    'states',
    'actions',
    'delegates',
    'chart',
    'manager',
    'onProgress',
    'signal',
  ]);
  const binding = store.catalog.require(type);
  const family = familyOf(store, binding.key);
  const scope = ofChildClass(store, binding);
  const covered = family.filter(
    ({ metadata }) => scope.length === 0 || metadata.inheritanceTree.includes(binding.model.type),
  );
  const call = new Rename(store, binding, readRenames(binding, family, covered, options), scope, options);
  // The rows come last, so that until the call has finished, `check` reports them and `reconcile` leaves them alone.
  for (const part of ['jobs', 'work', 'stays', 'history', 'rows'] as const) await call[part]();
  return call.progress.counts;
}
