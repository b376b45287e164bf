import type { EntityManager } from 'typeorm';
import type { StepRecord } from '../host';
import type { RunState } from '../state';
import type { OperationNode } from '../../tree';

/** What `call(input, { record: flow })` needs of the flow. */
export interface Recorder {
  now(): number;
  newId(): string;
  manager(): EntityManager;
  tenantOf(input: unknown, call: { readonly tenant?: unknown }): string | null;
  save(call: {
    id: string;
    root: OperationNode;
    tenant: string | null;
    startedAt: number;
    state: RunState;
    records: StepRecord[];
    manager: EntityManager | undefined;
  }): Promise<void>;
}

/** By `flow.runs`. */
export const recorders = new WeakMap<object, Recorder>();
