/** A sleep that others can cut short. A ring that comes before the sleep is not missed. */
export class WakeTimer {
  private ringsAt = Infinity;
  private timer: NodeJS.Timeout | undefined;
  private wake: (() => void) | undefined;

  sleep(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
      this.ringsAt = Math.min(this.ringsAt, performance.now() + milliseconds);
      this.arm();
    });
  }

  wakeIn(milliseconds: number): void {
    const at = performance.now() + milliseconds;
    if (at >= this.ringsAt) return;
    this.ringsAt = at;
    if (this.wake) this.arm();
  }

  private arm(): void {
    clearTimeout(this.timer);
    const delay = this.ringsAt - performance.now();
    if (delay > 0) this.timer = setTimeout(() => this.ring(), Math.ceil(delay));
    else this.ring();
  }

  private ring(): void {
    const { wake } = this;
    this.wake = undefined;
    this.ringsAt = Infinity;
    wake?.();
  }
}
