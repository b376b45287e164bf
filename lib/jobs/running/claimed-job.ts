import type { JobRow } from '../../storage/tables/job-tables';
import { subjectOf } from '../describe-job';
import type { ClaimedJob, JobSubject } from '../job-kind';

/** A claimed job's row, in the form that a `JobKind` receives. */
export class Claimed implements ClaimedJob {
  readonly id: string;
  readonly name: string;
  readonly subject: JobSubject | null;
  readonly tenant: string | null;
  readonly payload: unknown;
  readonly runAt: number;
  readonly attempt: number;

  constructor(
    readonly row: JobRow,
    readonly route: string,
  ) {
    this.id = row.id;
    this.name = row.name;
    this.subject = subjectOf(row);
    this.payload = row.payload === null ? undefined : JSON.parse(row.payload);
    this.tenant = row.tenant;
    this.runAt = row.runAt;
    this.attempt = row.attempts;
  }
}
