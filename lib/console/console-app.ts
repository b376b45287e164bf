import { IANAZone } from 'luxon';
import type { DataSource } from 'typeorm';
import { InvalidArgument, NotFound } from '../errors';
import { jobsOf } from '../jobs/jobs-of';
import type { Flow } from '../runtime/flow';
import { storeOf } from '../runtime/store-of';
import type { Binding } from '../storage/binding';
import type { Store } from '../storage/store';
import { RequestLog } from './http/request-log';
import { FormTokens } from './http/cross-site';
import { Language } from './language';
import type { ConsoleOptions } from './options';
import { type TenantFlow, tenantFlow } from './tenants/tenant-flow';
import { tenantOfUser, TenantRows } from './tenants/tenant-rows';

const isText = (value: unknown): value is string => typeof value === 'string';
const isFunction = (value: unknown): boolean => typeof value === 'function';
const isOrigin = (value: unknown): boolean =>
  isText(value) && URL.canParse(value) && new URL(value).origin === value;
const isMapOf = (value: unknown, fits: (item: unknown) => boolean): boolean =>
  Object.prototype.toString.call(value) === '[object Object]' && Object.values(value as object).every(fits);

function isLocale(value: unknown): boolean {
  try {
    return isText(value) && Intl.DateTimeFormat.supportedLocalesOf(value).length > 0;
  } catch {
    return false;
  }
}

const RULES: Record<keyof ConsoleOptions, readonly [(value: unknown) => boolean, string]> = {
  authenticate: [isFunction, 'a function that gives the user of a request, or null'],
  authorize: [isFunction, 'a function'],
  describe: [isFunction, 'a function'],
  basePath: [(value) => isText(value) && /^(\/[^/?#\\\s]+)*\/?$/.test(value), 'a path such as "/flow"'],
  title: [isText, 'text'],
  loginUrl: [(value) => isText(value) && /^[!-~]+$/.test(value), 'an encoded address such as "/login"'],
  origins: [
    (value) => Array.isArray(value) && value.every(isOrigin),
    'a list such as ["https://example.com"]',
  ],
  bodyLimit: [(value) => Number.isSafeInteger(value) && (value as number) > 0, 'a number of bytes'],
  zone: [(value) => isText(value) && IANAZone.isValidZone(value), 'a time zone such as "Europe/Rome"'],
  search: [
    (value) => isMapOf(value, (columns) => Array.isArray(columns) && columns.every(isText)),
    'columns by the name of their class, such as { Ticket: ["title"] }',
  ],
  locale: [isLocale, 'a language tag such as "de-CH"'],
  messages: [
    (value) => isFunction(value) || isMapOf(value, isText),
    'texts by their English, such as { Inbox: "Eingang" }, or a function that gives them',
  ],
};

function checkOptions(options: object | undefined): void {
  for (const [name, [fits, expected]] of Object.entries(RULES)) {
    const value = (options as Record<string, unknown> | undefined)?.[name];
    if (fits(value) || (value === undefined && name !== 'authenticate')) continue;
    throw new InvalidArgument(`The "${name}" option of createConsole must be ${expected}.`);
  }
}

/** What routes may know of the store. It has no way to a row, so that no query can pass a tenant's limits by. */
export type StoreFacts = Pick<Store, 'catalog' | 'dialect' | 'scrubber' | 'report' | 'now'> & {
  readonly dataSource: Pick<DataSource, 'entityMetadatasMap'>;
};

/** All that one user can reach. */
export interface Access {
  readonly flow: TenantFlow;
  readonly rows: TenantRows;
}

/** One console: its flow and its checked options. */
export class ConsoleApp {
  readonly store: StoreFacts;
  readonly basePath: string | undefined;
  readonly title: string;
  readonly bodyLimit: number;
  readonly tokens = new FormTokens();
  readonly language: Language;
  readonly requests: RequestLog;
  private readonly names = new Map<Binding, string>();

  constructor(
    private readonly flow: Flow,
    readonly options: ConsoleOptions<unknown>,
  ) {
    this.store = storeOf(flow);
    checkOptions(options);
    const { basePath } = options;
    this.basePath = basePath && new URL(basePath, 'http://host').pathname.replace(/\/$/, '');
    this.title = options.title ?? 'Flowchart';
    this.bodyLimit = options.bodyLimit ?? 256 * 1024;
    this.language = new Language(options);
    this.requests = new RequestLog(storeOf(flow));
    const { bindings } = this.store.catalog;
    for (const binding of bindings) {
      const { name } = binding.model;
      const isShared = bindings.some((other) => other !== binding && other.model.name === name);
      this.names.set(binding, isShared ? `${name}.${binding.key}` : name);
    }
    this.checkSearch();
  }

  accessOf(user: unknown): Access {
    const store = storeOf(this.flow);
    const rows = new TenantRows(store, tenantOfUser(store, user));
    return { rows, flow: tenantFlow(this.flow, store, rows) };
  }

  /** Some kinds of job, such as a run's, are cancelled only with what they belong to. */
  isCancellable(kind: string): boolean {
    return jobsOf(storeOf(this.flow)).routes.kind(kind)?.cancelRefusal === undefined;
  }

  /** What addresses call the class: its name, with its key where two classes have one name. */
  nameOf(binding: Binding): string {
    return this.names.get(binding) as string;
  }

  bindingNamed(name: string): Binding {
    for (const [binding, known] of this.names) if (known === name) return binding;
    throw new NotFound(`No charted class is named ${JSON.stringify(name)}.`);
  }

  /** The columns that the `search` option names for the class, and for the others in its table. */
  searchColumns({ key, metadata }: Binding): string[] {
    const named = Object.entries(this.options.search ?? {}).flatMap(([name, columns]) =>
      this.bindingNamed(name).key === key ? columns : [],
    );
    return [...new Set(named)].filter((column) => metadata.findColumnWithPropertyPathStrict(column));
  }

  private checkSearch(): void {
    for (const [name, columns] of Object.entries(this.options.search ?? {})) {
      const known = [...this.names.values()];
      if (!known.includes(name)) {
        throw new InvalidArgument(
          `The "search" option of createConsole names the class "${name}". The charted classes are: ${known.join(', ')}.`,
        );
      }
      const own = this.bindingNamed(name).metadata.columns.flatMap((column) =>
        column.relationMetadata && column.isVirtual ? [] : column.propertyPath,
      );
      const unknown = columns.find((column) => !own.includes(column));
      if (unknown === undefined) continue;
      throw new InvalidArgument(
        `The "search" option of createConsole names ${name}.${unknown}. Its columns are: ${own.join(', ')}.`,
      );
    }
  }
}
