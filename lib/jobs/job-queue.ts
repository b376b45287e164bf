import type { JobWorker } from './job-types';

/** The job table, as a queue sees it. */
export interface JobSource {
  /** The same for all workers that have one database and can run the same jobs. */
  readonly key: string;
  readonly concurrency: number;
  /** In milliseconds. */
  readonly pollInterval: number;
  /** In milliseconds. */
  readonly lease: number;
  /** The jobs that are due, earliest first. It claims none. */
  due(limit: number): Promise<{ readonly id: string; readonly attempts: number }[]>;
  /** Claims the job and runs it. Resolves false if it is not due, or another worker has it. */
  run(id: string): Promise<boolean>;
  /** Calls back when this process has committed a job that is due. Returns the way to stop. */
  onDue(listener: () => void): () => void;
  /** Hands an error to the `onError` option. */
  report(error: unknown): void;
}

/** Carries the ids of due jobs to workers. It may lose or repeat them, as the table stays the record. */
export interface JobQueue {
  start(source: JobSource): JobWorker;
}
