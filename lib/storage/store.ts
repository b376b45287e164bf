import type { DataSource, EntityManager, EntitySchema, QueryRunner } from 'typeorm';
import { InvalidArgument, NotConnected } from '../errors';
import type { AnyCharted } from '../flowchart/names';
import type { ValidationSetting } from '../flowchart/options';
import type { FlowServices } from '../flowchart/transition';
import type { Validation } from '../flowchart/validation/options';
import { warnOf } from '../mixin/after-commit';
import type { Connection } from '../mixin/model';
import type { Clock } from '../time/clock';
import type { Binding } from './binding';
import { Catalog } from './catalog';
import type { Dialect } from './dialects/dialect';
import { dialectFor } from './dialects/dialect-for';
import { Events } from './events';
import type { Extension } from './changes/extension';
import { References } from './references';
import { DEFAULT_SCRUB_KEYS, Scrubber } from './scrub';
import { Table } from './tables/table';
import { Tenancy, type TenantKey } from './tenancy';
import type { ConnectionState } from './transactions/connection-state';
import { Transactions } from './transactions/transactions';

export interface StoreOptions {
  /** The source of every time that the library stores or compares. Default: the system's. */
  readonly clock?: Clock;
  /** The manager of the current transaction, for packages such as typeorm-transactional and nestjs-cls. */
  readonly manager?: () => EntityManager | null | undefined;
  /** Gets the errors that nobody awaits, such as an `afterCommit` hook's. Default: a process warning. */
  readonly onError?: (error: unknown) => unknown;
  /** What hooks find in `transition.services`. */
  readonly services?: object;
  /** Keys whose values are left out of stored inputs, in place of the default list. A word matches any key that contains it. */
  readonly scrubKeys?: readonly (string | RegExp)[];
  /** Whether frequent statements are prepared on PostgreSQL. Behind a pooler they never are. Default: true. */
  readonly prepare?: boolean;
  /** How a saving form checks class-validator rules, where no chart of the class says. Default: all groups at once. */
  readonly validation?: ValidationSetting<AnyCharted, object>;
  /** The property in which charted classes and owners keep their tenant. A class without it is shared. */
  readonly tenant?: string;
  /** Runs first in each transaction that the library begins for a tenant, as to set it for row level security. */
  inTenant?(this: void, tenant: TenantKey, manager: EntityManager): unknown;
}

/** The parts of one connected data source that every layer uses. */
export class Store implements Connection {
  readonly dialect: Dialect;
  readonly prepares: boolean;
  readonly clock: Clock;
  readonly services: FlowServices;
  readonly catalog: Catalog;
  readonly references: References;
  readonly tenancy: Tenancy;
  readonly transactions: Transactions;
  readonly scrubber: Scrubber;
  readonly validation: Validation | undefined;
  readonly events = new Events();
  readonly extensions: Extension[] = [];
  private readonly tables = new Map<unknown, unknown>();

  constructor(
    readonly dataSource: DataSource,
    private readonly options: StoreOptions,
    connectionOf: (runner: QueryRunner) => ConnectionState,
  ) {
    this.dialect = dialectFor(dataSource.options.type);
    this.prepares = options.prepare ?? true;
    this.clock = options.clock ?? ((): Date => new Date());
    this.services = (options.services ?? {}) as FlowServices;
    this.catalog = new Catalog(dataSource, this.dialect, options.tenant);
    const { inTenant } = options;
    this.tenancy = new Tenancy(dataSource, this.catalog, options.tenant, inTenant !== undefined);
    this.references = new References(dataSource, this.catalog);
    this.scrubber = new Scrubber(options.scrubKeys ?? DEFAULT_SCRUB_KEYS);
    this.validation = options.validation;
    const report = (error: unknown): void => this.report(error);
    this.transactions = new Transactions({
      dataSource,
      dialect: this.dialect,
      prepares: this.prepares,
      ambientManager: options.manager,
      inTenant: inTenant && ((tenant, manager) => inTenant(this.tenancy.valueOf(tenant), manager)),
      connectionOf,
      report,
    });
  }

  /** A copy, as a test's clock may go on to change the Date that it gave. */
  now(): Date {
    const now = new Date(this.clock());
    if (Number.isNaN(now.getTime()))
      throw new InvalidArgument('The "clock" option must return a valid Date.');
    return now;
  }

  table<Row extends object>(schema: EntitySchema<Row>): Table<Row> {
    let table = this.tables.get(schema);
    if (!table) {
      if (!this.dataSource.hasMetadata(schema)) {
        throw new NotConnected("The library's tables are not among the entities of this data source.");
      }
      this.tables.set(schema, (table = new Table(this, this.dataSource.getMetadata(schema))));
    }
    return table as Table<Row>;
  }

  /** Whether a save of the class reads or writes more than its row and its history. */
  hasFollowers(binding: Binding): boolean {
    return binding.model.hasWork || this.extensions.some((extension) => extension.follows(binding));
  }

  /** Hands an error that nobody awaits to `onError`. It never throws. */
  report(error: unknown): void {
    new Promise((resolve) => resolve((this.options.onError ?? warnOf)(error))).catch(warnOf);
  }
}
