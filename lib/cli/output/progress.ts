const WIDTH = 30;
const CLEAR_LINE = '\r\x1b[K';

/** A bar on stderr, where that is a terminal. */
export class Progress {
  readonly visible = process.stderr.isTTY && process.env.TERM !== 'dumb';
  private drawn = '';

  constructor(private readonly label: string) {}

  show(done: number, total: number): void {
    const share = total > 0 ? Math.min(1, done / total) : 0;
    const bar = `${this.label} [${'#'.repeat(share * WIDTH).padEnd(WIDTH, '.')}] ${Math.floor(share * 100)}%`;
    if (!this.visible || bar === this.drawn) return;
    this.drawn = bar;
    process.stderr.write(CLEAR_LINE + bar);
  }

  /** Makes way for other output. */
  clear(): void {
    if (this.drawn !== '') process.stderr.write(CLEAR_LINE);
    this.drawn = '';
  }
}
