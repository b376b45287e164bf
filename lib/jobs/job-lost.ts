/** The job was cancelled, or another worker took it after its lease ran out. */
export class JobLost extends Error {
  override readonly name = 'JobLost';

  constructor(id: string) {
    super(`Job ${id} was cancelled or taken over by another worker, so this attempt stores nothing.`);
  }
}
