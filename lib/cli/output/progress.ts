const WIDTH = 30;
const CLEAR_LINE = '\r\x1b[K';

/** A bar or a line on stderr, where that is a terminal. */
export class Progress {
  readonly visible = process.stderr.isTTY && process.env.TERM !== 'dumb';
  private drawn = '';

  constructor(private readonly label: string) {}

  show(done: number, total: number): void {
    const share = total > 0 ? Math.min(1, done / total) : 0;
    this.say(`[${'#'.repeat(share * WIDTH).padEnd(WIDTH, '.')}] ${Math.floor(share * 100)}%`);
  }

  /** For work whose size is not known beforehand. */
  say(text: string): void {
    // A line that wraps could not be drawn over.
    const line = `${this.label} ${text}`.slice(0, (process.stderr.columns || Infinity) - 1);
    if (!this.visible || line === this.drawn) return;
    this.drawn = line;
    process.stderr.write(CLEAR_LINE + line);
  }

  /** Makes way for other output. */
  clear(): void {
    if (this.drawn !== '') process.stderr.write(CLEAR_LINE);
    this.drawn = '';
  }
}
