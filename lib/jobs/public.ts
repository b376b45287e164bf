export type {
  Job,
  JobCall,
  JobFilter,
  JobPage,
  JobRetryOptions,
  Jobs,
  JobStatus,
  JobTrace,
  RunDueOptions,
} from './job-types';
export type { JobQueue, JobSource, JobWorker, StopOptions, WorkerOptions } from './worker-types';
