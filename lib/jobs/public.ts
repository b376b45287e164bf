export type { JobQueue, JobSource } from './job-queue';
export type {
  Job,
  JobFilter,
  JobPage,
  JobRetryOptions,
  Jobs,
  JobStatus,
  JobTrace,
  JobWorker,
  RunDueOptions,
  WorkerOptions,
} from './job-types';
