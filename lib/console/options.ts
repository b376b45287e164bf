import type { ObjectLiteral } from 'typeorm';
import type { AnyClass } from '../flowchart/names';
import type { Job } from '../jobs/job-types';
import type { Run } from '../operations/durable/run-types';
import type { WorkItem } from '../workchart/item';

/** What `authorize` is asked. Later releases may add to these, so refuse what you do not know. */
export type ConsolePermission =
  | 'work.read'
  | 'work.list'
  | 'work.claim'
  | 'work.release'
  | 'work.complete'
  | 'work.reassign'
  | 'work.lend'
  | 'work.open'
  | 'work.update'
  | 'record.list'
  | 'record.read'
  | 'record.act'
  | 'report.read'
  | 'check.read'
  | 'run.read'
  | 'run.launch'
  | 'run.signal'
  | 'run.control'
  | 'job.read'
  | 'job.control'
  | 'definition.read'
  | 'definition.write';

/** What a permission is asked about. A list asks once with none of these, and then once for each row. */
export interface ConsoleSubject {
  /** What the console would answer without `authorize`. */
  readonly byDefault: boolean;
  /** The charted class. */
  readonly type?: AnyClass;
  /** The entity: a record, or the subject of a work item. */
  readonly record?: ObjectLiteral;
  readonly action?: string;
  /** The name of the task that is to be opened. */
  readonly delegate?: string;
  readonly work?: WorkItem;
  readonly run?: Run;
  /** The name of an operation or a stored definition. */
  readonly operation?: string;
  readonly job?: Job;
}

/** All that the console shows of an entity, beside its id and state. */
export type Description =
  | string
  | {
      readonly title: string;
      /** By label. An entity among them shows as its own title. */
      readonly fields?: Readonly<Record<string, unknown>>;
    };

/** The options of `createConsole`. */
export interface ConsoleOptions<User = ObjectLiteral> {
  /** Where browsers find the console, such as `/flow`. Default: Express's mount path, else the root. */
  readonly basePath?: string;
  /**
   * Who sent the request, or null. An instance of a model in `owners` has an inbox.
   * `raw` is the host's own request, or the second argument of `fetch`.
   */
  authenticate(
    request: Request,
    raw: unknown,
  ): User | null | undefined | PromiseLike<User | null | undefined>;
  /** Without it, users have their own inbox and its records, and nothing else. */
  authorize?(
    user: User,
    permission: ConsolePermission,
    subject: ConsoleSubject,
  ): boolean | PromiseLike<boolean>;
  /** Gets records, owners and whoever acted. Without it they show as class and id. */
  describe?(it: ObjectLiteral): Description | null | undefined | PromiseLike<Description | null | undefined>;
  /** The name in the header. Default: `Flowchart`. */
  readonly title?: string;
  /** Where pages send someone who is not signed in. Default: they answer 401. */
  readonly loginUrl?: string;
  /** Other origins that may post, such as `https://app.example.com`. */
  readonly origins?: readonly string[];
  /** In bytes. Default: 262,144. */
  readonly bodyLimit?: number;
  /** The IANA time zone for readers whose browser does not tell theirs. Default: `UTC`. */
  readonly zone?: string;
  /** The columns that a search looks in, by the name of the class: `{ Ticket: ['title'] }`. Ids are always found. */
  readonly search?: Readonly<Record<string, readonly string[]>>;
  /** The language of dates and numbers, such as `de-CH`. Default: `en-GB`. */
  readonly locale?: string;
  /** Replaces the pages' words. It goes by their English text: `{ 'Claim next': 'Nächste übernehmen' }`. */
  readonly messages?: Readonly<Record<string, string>> | ((english: string) => string | undefined);
}
