import { RUN_STATUSES } from '../../operations/durable/run-types';
import type { JsonSchema } from '../json-schema';

export const SLA_STATUSES = ['onTrack', 'pastGoal', 'pastDeadline'] as const;
export const WORK_STATUSES = ['offered', 'assigned', 'completed', 'cancelled'] as const;
export const JOB_STATUSES = ['failed', 'scheduled', 'running', 'skipped', 'completed', 'cancelled'] as const;

type Properties = Readonly<Record<string, JsonSchema>>;

export const ref = (name: string): JsonSchema => ({ $ref: `#/components/schemas/${name}` });
export const orNull = (schema: JsonSchema): JsonSchema => ({ anyOf: [schema, { type: 'null' }] });
const list = (items: JsonSchema): JsonSchema => ({ type: 'array', items });
const word = (words: readonly string[]): JsonSchema => ({ type: 'string', enum: words });

/** Left open to further members, which a later release may add. */
export function object(always: Properties, sometimes: Properties = {}): JsonSchema {
  return { type: 'object', properties: { ...always, ...sometimes }, required: Object.keys(always) };
}

const text: JsonSchema = { type: 'string' };
const count: JsonSchema = { type: 'integer' };
const number: JsonSchema = { type: 'number' };
const flag: JsonSchema = { type: 'boolean' };
const time: JsonSchema = { type: 'string', format: 'date-time' };
const textOrNumber: JsonSchema = { type: ['string', 'number'] };
const data: JsonSchema = { type: 'object' };
const inputSchema: JsonSchema = { type: ['object', 'null'], description: 'The JSON Schema of its input.' };

export const listOf = (name: string): JsonSchema => object({ items: list(ref(name)) });
export const pageOf = (name: string): JsonSchema => object({ items: list(ref(name)), next: orNull(text) });

const entity = { class: text, id: textOrNumber, title: text, fields: data };
const place = { state: textOrNumber, label: text };
const state = object({ chart: orNull(text), ...place }, { parents: list(object(place)), hold: flag });
const stateCounts = list(object({ ...place, declared: flag, count }, { parent: textOrNumber, hold: flag }));
const record = {
  ...entity,
  state: orNull(textOrNumber),
  states: list(state),
};
const moment = {
  at: time,
  by: orNull({ anyOf: [ref('Entity'), object({ title: text })] }),
  note: orNull(text),
};
const run = {
  ...{ id: text, operation: text, version: count, key: orNull(text), status: word(RUN_STATUSES) },
  ...{ error: orNull(ref('Failure')), undoErrors: list(ref('Failure')) },
  position: list(
    object({ path: text, step: text, kind: text, state: text }, { until: time, signal: text, workId: text }),
  ),
  ...{ createdAt: time, updatedAt: time, endedAt: orNull(time) },
};
const pending = { keptSignals: list(text), cancelling: flag };
const definition = { name: text, version: count, createdAt: time };
const figures = {
  ...{ completed: count, cancelled: count, met: count, missed: count, goalsMissed: count },
  ...{ median: orNull(number), p90: orNull(number) },
};
const load = { open: count, late: count, pastGoal: count };

const problem = { title: text, status: count, detail: text, code: text };
const causes = {
  problems: list(object({ message: text }, { path: text, line: count, column: count })),
  reasons: list(ref('Reason')),
};

export const SCHEMAS: Properties = {
  Problem: object({ type: text, ...problem }, causes),
  Reason: object({ code: text, message: text }),
  Entity: object(entity),
  Record: object(record),
  RecordDetail: object(
    {
      ...record,
      actions: list(ref('Action')),
      work: list(ref('WorkItem')),
      timeline: list({ anyOf: [ref('Move'), ref('TaskEvent')] }),
    },
    { holds: list(state), approvals: list(ref('Approval')) },
  ),
  Approval: object({
    ...{ delegate: text, quorum: count, yes: count, no: count, veto: flag },
    votes: list(object({ ...moment, action: text, isYes: flag })),
    missing: list(object({ workId: text, owner: orNull(ref('Entity')) })),
  }),
  Finding: object(
    { code: text, className: text, chart: orNull(text), state: textOrNumber, message: text },
    { action: text, delegate: text, rows: count },
  ),
  Action: object({
    ...{ name: text, label: text, from: textOrNumber },
    ...{ allowed: flag, reasons: list(ref('Reason')), input: inputSchema },
  }),
  Move: object({
    ...{ kind: word(['move']), ...moment, chart: orNull(text), action: orNull(text) },
    ...{ from: orNull(textOrNumber), to: textOrNumber, input: data },
  }),
  TaskEvent: object(
    {
      kind: word(['opened', 'assigned', 'released', 'updated', 'completed', 'cancelled']),
      ...{ ...moment, delegate: text, owner: orNull(ref('Entity')) },
    },
    { changes: data, isYes: flag },
  ),
  Class: object({
    name: text,
    charts: list(object({ chart: orNull(text), states: stateCounts }, { parents: stateCounts })),
  }),
  WorkItem: object(
    {
      ...{ id: text, delegate: text, kind: word(['entity', 'run']), status: word(WORK_STATUSES) },
      subject: {
        anyOf: [ref('Record'), object({ id: text, operation: orNull(text), title: text }, { fields: data })],
      },
      ...{ owner: orNull(ref('Entity')), lender: orNull(ref('Entity')), group: orNull(text) },
      ...{ priority: number, actions: list(text), sla: orNull(word(SLA_STATUSES)) },
      ...{ openedAt: time, goalAt: orNull(time), deadlineAt: orNull(time) },
      ...{ pausedAt: orNull(time), finishedAt: orNull(time) },
    },
    { endedBy: ref('Entity'), held: flag },
  ),
  BatchResult: object({ id: text, title: orNull(text), problem: orNull(object(problem, causes)) }),
  Report: object({
    ...{ from: time, to: time, ...figures },
    periods: list(object({ from: time, to: time, ...figures })),
    owners: list(object({ owner: orNull(ref('Entity')), ...load })),
    groups: list(object({ group: orNull(text), ...load })),
    stays: list(
      object({ class: text, chart: orNull(text), state: textOrNumber, label: text, count, mean: number }),
    ),
  }),
  Failure: object({ code: text, message: text, step: orNull(text), details: {} }),
  RunSummary: object(run, pending),
  Run: object({ ...run, data }, pending),
  Step: object({
    ...{ id: text, step: text, kind: text, path: text, status: text, attempts: count },
    ...{ startedAt: time, endedAt: time, changes: data, error: orNull(ref('Failure')) },
  }),
  Operation: object({
    ...{ name: text, version: count, stored: flag, input: inputSchema },
    schedules: list(object({ key: text, cron: text, zone: text, nextAt: time })),
  }),
  DefinitionSummary: object(definition),
  Definition: object({ ...definition, source: text }),
  Job: object({
    ...{ id: text, kind: text, name: text, status: word(JOB_STATUSES) },
    subject: orNull(object({ type: text, class: orNull(text), id: text })),
    ...{ runAt: time, attempts: count, error: orNull(text), reasons: list(ref('Reason')) },
    ...{ createdAt: time, finishedAt: orNull(time) },
  }),
};
