import { EntitySchema } from 'typeorm';
import { id, instant, integer, json, key, name, nullable, tenantIndex, word } from './columns';

export interface JobRow {
  id: string;
  kind: string;
  /** A digest of what a worker must know to run it. */
  route: string;
  name: string;
  subjectType: string | null;
  subjectId: string | null;
  /** What its subject cancels it by. Null once it has finished, so that cancelling never reads old jobs. */
  tag: string | null;
  status: string;
  runAt: number;
  /** When a worker may take it: `runAt` while it waits, the end of the lease while it runs, and then null. */
  wakeAt: number | null;
  /** Drawn anew for each claim. Only its holder can end the job. */
  lease: string | null;
  attempts: number;
  payload: string | null;
  /** The last error, or the reasons for skipping it. */
  detail: string | null;
  createdAt: number;
  /** Null for a failed job too, which waits to be retried or cancelled. */
  finishedAt: number | null;
  tenant: string | null;
}

export const jobSchema = new EntitySchema<JobRow>({
  name: 'FlowchartJob',
  tableName: 'flowchart_job',
  columns: {
    id: { ...id, primary: true },
    kind: word,
    route: id,
    name,
    subjectType: nullable(name),
    subjectId: nullable(key),
    tag: nullable(key),
    status: word,
    runAt: instant,
    wakeAt: nullable(instant),
    lease: nullable(id),
    attempts: integer,
    payload: nullable(json),
    detail: nullable(json),
    createdAt: instant,
    finishedAt: nullable(instant),
    tenant: nullable(key),
  },
  indices: [
    { columns: ['wakeAt', 'id'] },
    { columns: ['subjectType', 'subjectId', 'tag'] },
    { columns: ['status', 'id'] },
    tenantIndex('id'),
  ],
});

export const jobTables: EntitySchema[] = [jobSchema];
