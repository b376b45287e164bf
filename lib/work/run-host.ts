import type { QueryRunner } from 'typeorm';
import { NotConnected } from '../errors';
import type { Store } from '../storage/store';
import type { WorkRow } from '../storage/tables/work-tables';
import type { Transaction } from '../storage/transactions/transaction';

export interface RunAnswer {
  readonly runId: string;
  readonly ticket: string;
  readonly input: unknown;
  readonly by: object;
  readonly note: string | undefined;
}

/** What work needs of durable runs, which are a layer above it. */
export interface RunHost {
  /** The subjects of items, by run id. */
  load(runner: QueryRunner, runIds: readonly string[]): Promise<ReadonlyMap<string, object>>;
  /** Locks the run's row, which comes before its work. */
  lock(transaction: Transaction, runId: string): Promise<void>;
  /** In the completing transaction. What it throws leaves the item open. */
  completed(transaction: Transaction, answer: RunAnswer): Promise<void>;
}

const hosts = new WeakMap<Store, RunHost>();

export function serveRunItems(store: Store, host: RunHost): void {
  hosts.set(store, host);
}

export function runHostOf(store: Store): RunHost {
  const host = hosts.get(store);
  if (host) return host;
  throw new NotConnected('This flow has no durable runs.');
}

/** Each item of a run is a subject of its own, so opening one reads nothing. */
export const runSubjectId = (runId: string, ticket: string): string => `${runId}/${ticket}`;

export const runIdOf = ({ subjectId }: WorkRow): string => subjectId.slice(0, subjectId.indexOf('/'));
