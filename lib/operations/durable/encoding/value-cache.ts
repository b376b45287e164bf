const CAPACITY = 16 * 1024 * 1024;

/** The large values that were read last. They never change, so the steps of a long loop share one copy. */
export class ValueCache {
  private readonly entries = new Map<string, { value: unknown; size: number }>();
  private size = 0;

  get(id: string): { value: unknown } | undefined {
    const entry = this.entries.get(id);
    if (entry && this.entries.delete(id)) this.entries.set(id, entry);
    return entry;
  }

  set(id: string, value: unknown, size: number): void {
    if (this.entries.has(id)) return;
    this.entries.set(id, { value, size });
    this.size += size;
    for (const [oldest, entry] of this.entries) {
      if (this.size <= CAPACITY) break;
      this.entries.delete(oldest);
      this.size -= entry.size;
    }
  }
}
