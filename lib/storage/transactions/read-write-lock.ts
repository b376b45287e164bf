/**
 * A first-come lock on one level of a connection. A transaction or save takes it alone; single statements
 * share it. A call that need not wait returns no promise.
 */
export class ReadWriteLock {
  /** -1 while the lock is held exclusively, and otherwise the number of statements that share it. */
  private holders = 0;
  private waiting: { alone: boolean; start: () => void }[] = [];
  private served = 0;

  get idle(): boolean {
    return this.holders === 0;
  }

  acquire(alone: boolean): Promise<void> | undefined {
    if (this.served === this.waiting.length && this.admit(alone)) return undefined;
    return new Promise((start) => this.waiting.push({ alone, start }));
  }

  release(): void {
    this.holders = this.holders < 0 ? 0 : this.holders - 1;
    for (
      let next = this.waiting[this.served];
      next && this.admit(next.alone);
      next = this.waiting[this.served]
    ) {
      this.served++;
      next.start();
    }
    // Served waiters are removed in batches, since removing each one would take quadratic time.
    if (this.served > 0 && this.served * 2 >= this.waiting.length) {
      this.waiting = this.waiting.slice(this.served);
      this.served = 0;
    }
  }

  private admit(alone: boolean): boolean {
    if (alone ? this.holders !== 0 : this.holders < 0) return false;
    this.holders = alone ? -1 : this.holders + 1;
    return true;
  }
}
