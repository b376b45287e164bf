import { EntitySchema } from 'typeorm';
import { instant, json, name, nullable } from './columns';

/** A post to the console or its API, kept so that a repeat of it gets the same outcome. */
export interface RequestRow {
  /** A digest of who sent it and of its idempotency key. */
  id: string;
  /** A digest of what it asked for. */
  fingerprint: string;
  /** Null while it is being answered. */
  outcome: string | null;
  createdAt: number;
}

export const requestSchema = new EntitySchema<RequestRow>({
  name: 'FlowchartRequest',
  tableName: 'flowchart_request',
  columns: { id: { ...name, primary: true }, fingerprint: name, outcome: nullable(json), createdAt: instant },
  indices: [{ columns: ['createdAt'] }],
});
