import { EntitySchema } from 'typeorm';
import type { TraceEntry, WorkStatus } from '../../workchart/task';
import { id, instant, integer, json, key, name, nullable, tenantIndex, text, word } from './columns';

export interface WorkRow {
  id: string;
  subjectType: string;
  subjectId: string;
  /** Counts the subject's items from 1. Being unique, it stops two writers from both opening the next. */
  position: number;
  delegate: string;
  status: WorkStatus;
  /** The current owner; once it is finished, the last. */
  ownerType: string | null;
  ownerId: string | null;
  group: string | null;
  priority: number;
  /** Where it waits, and its place there: see inbox-keys.ts. Both are null once it is finished. */
  queue: string | null;
  sortKey: string | null;
  /** The personal queues of those whom four eyes keep from an offered item. */
  hiddenFrom: string | null;
  openedAt: number;
  goalAt: number | null;
  deadlineAt: number | null;
  goalAlarmAt: number | null;
  deadlineAlarmAt: number | null;
  pausedAt: number | null;
  pausedFor: number;
  finishedAt: number | null;
  handledIn: number | null;
  note: string | null;
  /** When the subject was removed. A later row with its key does not own this work. */
  removedAt: number | null;
  revision: number;
  completedByType: string | null;
  completedById: string | null;
  /** What only some items have and no query looks at, as JSON: see `TaskDetails`. */
  details: string | null;
  tenant: string | null;
}

export interface AssignmentRow {
  workId: string;
  position: number;
  toType: string | null;
  toId: string | null;
  byType: string | null;
  byId: string | null;
  note: string | null;
  loan: NonNullable<TraceEntry['loan']> | null;
  at: number;
}

/** Whose turn it is in one queue. Its row is also the lock under which allocations take turns. */
export interface RotationRow {
  id: string;
  /** A JSON list of personal queues, the one that was served last at its end. */
  served: string | null;
}

export const workSchema = new EntitySchema<WorkRow>({
  name: 'FlowchartWork',
  tableName: 'flowchart_work',
  columns: {
    id: { ...id, primary: true },
    subjectType: name,
    subjectId: key,
    position: integer,
    delegate: name,
    status: word,
    ownerType: nullable(name),
    ownerId: nullable(key),
    group: nullable(key),
    priority: integer,
    queue: nullable(id),
    sortKey: nullable(name),
    hiddenFrom: nullable(text),
    openedAt: instant,
    goalAt: nullable(instant),
    deadlineAt: nullable(instant),
    goalAlarmAt: nullable(instant),
    deadlineAlarmAt: nullable(instant),
    pausedAt: nullable(instant),
    pausedFor: instant,
    finishedAt: nullable(instant),
    handledIn: nullable(instant),
    note: nullable(text),
    removedAt: nullable(instant),
    revision: integer,
    completedByType: nullable(key),
    completedById: nullable(key),
    details: nullable(json),
    tenant: nullable(key),
  },
  indices: [
    { columns: ['subjectType', 'subjectId', 'position'], unique: true },
    { columns: ['subjectType', 'subjectId', 'finishedAt'] },
    { columns: ['queue', 'sortKey'] },
    { columns: ['queue', 'openedAt', 'id'] },
    { columns: ['queue', 'deadlineAt', 'id'] },
    { columns: ['group', 'sortKey'] },
    { columns: ['sortKey'] },
    { columns: ['finishedAt', 'id'] },
    tenantIndex('sortKey', 'finishedAt'),
  ],
});

export const assignmentSchema = new EntitySchema<AssignmentRow>({
  name: 'FlowchartAssignment',
  tableName: 'flowchart_assignment',
  columns: {
    workId: { ...id, primary: true },
    position: { ...integer, primary: true },
    toType: nullable(name),
    toId: nullable(key),
    byType: nullable(name),
    byId: nullable(key),
    note: nullable(text),
    loan: nullable(word),
    at: instant,
  },
});

export const rotationSchema = new EntitySchema<RotationRow>({
  name: 'FlowchartRotation',
  tableName: 'flowchart_rotation',
  columns: { id: { ...id, primary: true }, served: nullable(json) },
});

export const workTables: EntitySchema[] = [workSchema, assignmentSchema, rotationSchema];
