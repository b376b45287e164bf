import { TimedOut } from '../../errors';

/** The timeout of `stop()` ran out while the job was running. */
export class WorkerStopped extends TimedOut {
  override readonly name = 'TimedOut';

  constructor() {
    super('The worker was stopped before this job ended, so the job was rolled back and will run again.');
  }
}
