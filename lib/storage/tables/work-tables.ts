import { EntitySchema } from 'typeorm';
import type { WorkStatus } from '../../workchart/task';
import { id, instant, integer, key, name, nullable, text, word } from './columns';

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
  openedAt: number;
  goalAt: number | null;
  deadlineAt: number | null;
  finishedAt: number | null;
  /** When the subject was removed. A later row with its key does not own this work. */
  removedAt: number | null;
  revision: number;
}

export interface AssignmentRow {
  workId: string;
  position: number;
  toType: string | null;
  toId: string | null;
  byType: string | null;
  byId: string | null;
  note: string | null;
  at: number;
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
    openedAt: instant,
    goalAt: nullable(instant),
    deadlineAt: nullable(instant),
    finishedAt: nullable(instant),
    removedAt: nullable(instant),
    revision: integer,
  },
  indices: [{ columns: ['subjectType', 'subjectId', 'position'], unique: true }],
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
    at: instant,
  },
});

export const workTables: EntitySchema[] = [workSchema, assignmentSchema];
