export type {
  Job,
  JobFilter,
  JobPage,
  JobRetryOptions,
  Jobs,
  JobStatus,
  JobTrace,
  RunDueOptions,
} from './job-types';
export type { JobQueue, JobSource, JobWorker, WorkerOptions } from './worker-types';
