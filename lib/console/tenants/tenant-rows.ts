import type { EntityManager, QueryRunner } from 'typeorm';
import { entityStateOf } from '../../mixin/entity-state';
import type { HistoryEntry } from '../../storage/history/read-history';
import { history } from '../../storage/history/timeline';
import { ofTenant, type Where } from '../../storage/reading/matching';
import { nextPage } from '../../storage/reading/pages';
import type { RowShape } from '../../storage/rows/row-shape';
import { selectByKey } from '../../storage/rows/select-by-key';
import type { Store } from '../../storage/store';
import { historySchema } from '../../storage/tables/history-table';
import { runStepSchema } from '../../storage/tables/run-tables';
import { loadWork } from '../../storage/work/load-work';
import { allOf, anyOf, where as condition } from '../../work/condition';
import { ofMatching } from '../../work/entity-conditions';
import { TaskList } from '../../workchart/task-list';
import { rootBindings } from '../queries/root-bindings';

/** A tenant's key as text. Undefined stands for all tenants, and null for none. */
export type Tenant = string | null | undefined;

type Records = Record<string, unknown>[];

/** A user who is no entity, such as the claims of a token, has the tenant in a property of the column's name. */
export function tenantOfUser({ tenancy, catalog }: Store, user: unknown): Tenant {
  if (tenancy.name === undefined) return undefined;
  if (user === undefined) return null;
  if (typeof user !== 'object' || user === null) return undefined;
  const own = tenancy.of(user);
  if (own !== undefined || catalog.metadataOf(user.constructor) || !(tenancy.name in user)) return own;
  return tenancy.textOf((user as Record<string, unknown>)[tenancy.name]);
}

/** The console's only way to the tables, apart from the flow's calls. It finds nothing of another tenant. */
export class TenantRows {
  constructor(
    private readonly store: Store,
    readonly tenant: Tenant,
  ) {}

  /** Whether it is of the tenant, or of a shared class. */
  has(entity: object): boolean {
    const own = this.store.tenancy.of(entity);
    return this.tenant === undefined || (this.tenant !== null && (own === undefined || own === this.tenant));
  }

  /** Of a deleted row only the key is left, and it is nobody's. A person whom a policy hides looks the same. */
  isForeign(entity: object): boolean {
    const { tenancy, catalog } = this.store;
    if (this.has(entity)) return false;
    return !tenancy.isUnloaded(entity) || (tenancy.mayHideRows && !catalog.find(entity.constructor));
  }

  /** In the order of the keys, the soft-removed too. */
  async byKeys(shape: RowShape, keys: readonly string[]): Promise<object[]> {
    const rows = await this.read(({ manager }) => selectByKey(manager, shape, keys));
    return keys.flatMap((key) => rows.get(key) ?? []).filter((row) => this.has(row));
  }

  /** The keys of the first rows that match, from behind the key of `after`. */
  async keys(shape: RowShape, size: number, where?: Where, after?: object): Promise<string[]> {
    const { store, tenant } = this;
    if (tenant === null) return [];
    const records = await this.read(({ manager }) => {
      const query = nextPage(manager, shape, where, after && shape.key.parameters(after), size);
      return ofTenant(store, query, store.tenancy.fieldOf(shape.metadata), tenant).getRawMany<Records[0]>();
    });
    return records.map((record) => shape.key.ofRecord(record) as string);
  }

  async historyOf(record: object): Promise<HistoryEntry[]> {
    const { store } = this;
    if (!this.has(record)) return [];
    return await store.transactions.forTenant(this.tenantFor(record), undefined, () =>
      history(store, record, {}),
    );
  }

  /** All of a record's tasks, the finished ones too. */
  async tasksOf(record: object): Promise<TaskList> {
    if (!this.has(record)) return TaskList.EMPTY;
    const entityState = entityStateOf(record);
    if (!entityState.tasks?.isWhole)
      await this.read((runner) => loadWork(this.store, runner, [record]), record);
    return entityState.loadedTasks(true);
  }

  /** Queries the history, which has no tenant of its own. `sql` must put the condition that it is given last. */
  async queryHistory(sql: (visible: string) => string, parameters: readonly unknown[]): Promise<Records> {
    const { store, tenant } = this;
    if (tenant === null) return [];
    const classes = [];
    for (const binding of tenant === undefined ? [] : rootBindings(store)) {
      const rows = binding.tenant ? [await ofMatching(store, binding, {}, undefined, tenant)] : [];
      classes.push(allOf([condition('{subjectType} = ?', binding.key), ...rows]));
    }
    const visible = tenant === undefined ? allOf([]) : anyOf(classes);
    const { records } = await this.read((runner) =>
      store.table(historySchema).run(runner, sql(visible.sql), [...parameters, ...visible.parameters]),
    );
    return records;
  }

  /** The steps that failed in runs which the flow has given. */
  async failedSteps(runIds: readonly unknown[]): Promise<Records> {
    const sql =
      "SELECT {runId} AS run_id, {step} AS step_name, {endedAt} AS ended_at FROM {table} WHERE {runId} IN (...) AND {status} = 'failed'";
    const table = this.store.table(runStepSchema);
    return (await this.store.transactions.read((runner) => table.run(runner, sql, [runIds]))).records;
  }

  /** For several calls about one record or run, which the console has found already. */
  transaction<T>(subject: object, work: (manager: EntityManager) => Promise<T>): Promise<T> {
    return this.store.transactions.run(({ manager }) => work(manager), { tenant: this.tenantFor(subject) });
  }

  private read<T>(work: (runner: QueryRunner) => Promise<T>, subject?: object): Promise<T> {
    return this.store.transactions.read(work, undefined, this.tenantFor(subject));
  }

  /** Row level security needs a tenant also where the user serves them all. */
  private tenantFor(subject: object | undefined): Tenant {
    return this.tenant ?? this.store.tenancy.of(subject);
  }
}
