import type { RunStepRow } from '../../../storage/tables/run-tables';
import type { Assignment } from '../../interpreter/host';
import type { Task, Timer } from '../../interpreter/state';

/** What is to be stored with a run's new state. */
export class Effects {
  /** By ticket, as is `assigned`. */
  readonly begun = new Map<string, Task | Timer>();
  readonly assigned = new Map<string, Assignment>();
  readonly withdrawnJobs: string[] = [];
  readonly withdrawnWork: string[] = [];
  readonly steps: RunStepRow[] = [];
  /** True if the run has queued events that only a worker with its operation can handle. */
  needsWorker = false;
}
