import { EntitySchema } from 'typeorm';
import { id, instant, integer, json, key, name, nullable, tenantIndex, word } from './columns';

export interface RunRow {
  id: string;
  operation: string;
  version: number;
  /** Where its definition is, or `call` for the record of a call in memory. */
  origin: 'code' | 'stored' | 'call';
  key: string | null;
  status: string;
  /** Goes up with every write, which is a compare-and-swap on it. */
  revision: number;
  /** How many history rows it has. */
  steps: number;
  state: string;
  /** Events that came while it was paused, or to a process that lacks its operation. */
  mail: string | null;
  createdAt: number;
  updatedAt: number;
  /** When nothing of it was left to run, detached parts included. */
  endedAt: number | null;
  tenant?: string | null;
}

export interface RunStepRow {
  runId: string;
  number: number;
  step: string;
  kind: string;
  status: string;
  startedAt: number;
  endedAt: number;
  detail: string;
}

/** Written once, so that what is large or old is not written again with each step. */
export interface RunValueRow {
  runId: string;
  id: string;
  value: string;
}

export interface ScheduleRow {
  /** A digest of the key, and of the tenant if it has one. */
  id: string;
  key: string;
  operation: string;
  cron: string;
  zone: string;
  input: string;
  nextAt: number;
  jobId: string;
  tenant?: string | null;
}

export interface DefinitionRow {
  name: string;
  version: number;
  source: string;
  createdAt: number;
}

export const runSchema = new EntitySchema<RunRow>({
  name: 'FlowchartRun',
  tableName: 'flowchart_run',
  columns: {
    id: { ...id, primary: true },
    operation: name,
    version: integer,
    origin: word,
    key: nullable(key),
    status: word,
    revision: integer,
    steps: integer,
    state: json,
    mail: nullable(json),
    createdAt: instant,
    updatedAt: instant,
    endedAt: nullable(instant),
    tenant: nullable(key),
  },
  indices: [
    { columns: ['key', 'operation'], unique: true },
    { columns: ['status', 'id'] },
    { columns: ['operation', 'id'] },
    tenantIndex('id'),
  ],
});

export const runStepSchema = new EntitySchema<RunStepRow>({
  name: 'FlowchartRunStep',
  tableName: 'flowchart_run_step',
  columns: {
    runId: { ...id, primary: true },
    number: { ...integer, primary: true },
    step: name,
    kind: word,
    status: word,
    startedAt: instant,
    endedAt: instant,
    detail: json,
  },
});

export const runValueSchema = new EntitySchema<RunValueRow>({
  name: 'FlowchartRunValue',
  tableName: 'flowchart_run_value',
  columns: { runId: { ...id, primary: true }, id: { ...id, primary: true }, value: json },
});

export const scheduleSchema = new EntitySchema<ScheduleRow>({
  name: 'FlowchartSchedule',
  tableName: 'flowchart_schedule',
  columns: {
    id: { ...id, primary: true },
    key,
    operation: name,
    cron: key,
    zone: name,
    input: json,
    nextAt: instant,
    jobId: id,
    tenant: nullable(key),
  },
});

export const definitionSchema = new EntitySchema<DefinitionRow>({
  name: 'FlowchartDefinition',
  tableName: 'flowchart_definition',
  columns: {
    name: { ...name, primary: true },
    version: { ...integer, primary: true },
    source: json,
    createdAt: instant,
  },
});

export const runTables: EntitySchema[] = [
  runSchema,
  runStepSchema,
  runValueSchema,
  scheduleSchema,
  definitionSchema,
];
