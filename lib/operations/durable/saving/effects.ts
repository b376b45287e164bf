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
  /** Its mail waits for a worker that has the operation. */
  needsWorker = false;
}
