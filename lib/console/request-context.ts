import { randomUUID } from 'node:crypto';
import { parse as parseCookies } from 'hono/utils/cookie';
import type { HttpProblem } from '../integrations/http-problem';
import type { IncomingRequest } from './http/incoming-request';
import { Refusal } from './http/problem';
import type { Language } from './language';
import type { ConsolePermission, ConsoleSubject } from './options';
import type { Access, ConsoleApp, StoreFacts } from './console-app';
import { Describer } from './views/describer';
import { humanize } from './views/labels';

export type Query = Readonly<Record<string, string | number | null | undefined>>;

/** A form that was turned down, to be shown again as it was filled in. */
export interface RejectedForm {
  readonly form: URLSearchParams;
  readonly problem: HttpProblem;
  /** The labels of its fields by their paths. Set once the page has shown the form. */
  labels?: ReadonlyMap<string, string>;
}

const CLOSED: ConsoleSubject = { byDefault: false };

/** In its one right spelling, since luxon keeps a formatter for each that it meets. */
export function knownZone(timeZone: string | null | undefined): string | undefined {
  try {
    return timeZone ? new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone : undefined;
  } catch {
    return undefined;
  }
}

/** One request, and who sent it. Routes reach the flow and the tables only through it. */
export class RequestContext {
  readonly store: StoreFacts;
  readonly describer: Describer;
  readonly language: Language;
  readonly t: Language['t'];
  /** The idempotency key of the forms on this page. */
  readonly formKey = randomUUID();
  readonly now: Date;
  readonly zone: string;

  /** The path below the base, and the query, of the page that is being shown. */
  here = '/';
  rejectedForm: RejectedForm | undefined;
  private ids = 0;
  private signedIn: unknown;
  private access: Access;

  constructor(
    readonly app: ConsoleApp,
    readonly incoming: IncomingRequest,
  ) {
    this.access = app.accessOf(undefined);
    this.store = app.store;
    this.language = app.language;
    this.t = app.language.t;
    this.describer = new Describer(app, (entity) => entity !== this.user && this.rows.isForeign(entity));
    this.now = app.store.now();
    const cookies = parseCookies(incoming.request.headers.get('cookie') ?? '', 'flowchart-zone');
    this.zone = knownZone(cookies['flowchart-zone']) ?? app.options.zone ?? 'UTC';
  }

  signIn(user: unknown): void {
    this.access = this.app.accessOf(user);
    this.signedIn = user;
  }

  /** Undefined until `authenticate` has given one. */
  get user(): unknown {
    return this.signedIn;
  }

  get flow(): Access['flow'] {
    return this.access.flow;
  }

  get rows(): Access['rows'] {
    return this.access.rows;
  }

  /** The user, if an entity: only those can own work. */
  get person(): object | undefined {
    return this.describer.identify(this.user) ? (this.user as object) : undefined;
  }

  isUser(other: object | null): boolean {
    const key = this.describer.identify(other);
    return key !== undefined && key === this.describer.identify(this.user);
  }

  /** What a form's token and an idempotency key are bound to. */
  get identity(): string {
    const user = this.describer.identify(this.user) ?? this.store.scrubber.toJson(this.user) ?? '';
    return this.rows.tenant === undefined ? user : JSON.stringify([user, this.rows.tenant]);
  }

  async can(permission: ConsolePermission, subject = CLOSED): Promise<boolean> {
    const { options } = this.app;
    // A new version would change what the launches of every other tenant run.
    if (permission === 'definition.write' && this.rows.tenant !== undefined) return false;
    return options.authorize
      ? Boolean(await options.authorize(this.user, permission, subject))
      : subject.byDefault;
  }

  async require(permission: ConsolePermission, subject = CLOSED): Promise<void> {
    if (await this.can(permission, subject)) return;
    throw new Refusal('FORBIDDEN', `You lack the permission "${permission}" for this.`);
  }

  /** The rows of a list that the user may see. */
  async permitted<Row>(
    permission: ConsolePermission,
    rows: readonly Row[],
    subjectOf: (row: Row) => ConsoleSubject,
  ): Promise<Row[]> {
    const answers = await Promise.all(rows.map((row) => this.can(permission, subjectOf(row))));
    return rows.filter((_, position) => answers[position]);
  }

  /** A name from the code, such as a task's or a status, in the pages' words. */
  readonly label = (name: string): string => this.t(humanize(name));

  /** An id for an element, unique on the page. */
  newId(): string {
    return `e${++this.ids}`;
  }

  /** `path` is below the base, and encoded. */
  href(path: string, query: Query = {}): string {
    const pairs = Object.entries(query).flatMap(([name, value]): [string, string][] =>
      value === undefined || value === null ? [] : [[name, String(value)]],
    );
    return this.incoming.base + path + (pairs.length > 0 ? `?${String(new URLSearchParams(pairs))}` : '');
  }
}
