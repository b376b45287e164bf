import type { Duration } from '../time/duration';

/** The options of `startWorker`: how many jobs it runs at once, and how it finds and holds them. */
export interface WorkerOptions {
  /** How many jobs run at once. Default 5. Keep it below the size of the connection pool. */
  readonly concurrency?: number;
  /** How long an idle worker waits between looks, as a duration or in milliseconds. Default 1 second. */
  readonly pollInterval?: Duration | number;
  /** How long after a worker falls silent others take its jobs. Default 30 seconds. */
  readonly lease?: Duration | number;
  /** Hands due jobs out through a broker, such as `bullmqQueue(…)`. */
  readonly queue?: JobQueue;
}

/** The argument of a worker's `stop`. */
export interface StopOptions {
  /**
   * How long to wait for running jobs, as a duration or in milliseconds. Those that are left are then rolled back and
   * are due again, with the attempt not counted. Default: no limit.
   */
  readonly timeout?: Duration | number;
}

/** A running worker, as `startWorker` returns it. It runs jobs as they fall due until it is stopped. */
export interface JobWorker {
  /** Takes no more jobs, and resolves when those that are running have ended. */
  stop(): Promise<void>;
  /** The same, with a limit on the wait. It is an overload so that `stop` still fits as any event's listener. */
  stop(options: StopOptions): Promise<void>;
  /** Like `stop`, until `resume`. */
  pause(): Promise<void>;
  resume(): void;
}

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
