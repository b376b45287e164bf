import { StringDecoder } from 'node:string_decoder';

/** Keeps the start and the end of a stream, where a program says what it does and what went wrong. */
export class CappedOutput {
  private readonly head: Buffer[] = [];
  private readonly tail: Buffer[] = [];
  private readonly headRoom: number;
  private readonly tailRoom: number;
  private tailSize = 0;
  private size = 0;

  constructor(private readonly limit: number) {
    this.headRoom = Math.ceil(limit / 2);
    this.tailRoom = limit - this.headRoom;
  }

  get truncated(): boolean {
    return this.size > this.limit;
  }

  add(chunk: Buffer): void {
    const room = Math.max(0, this.headRoom - this.size);
    this.size += chunk.length;
    if (room > 0) this.head.push(chunk.subarray(0, room));
    if (chunk.length <= room) return;
    this.tail.push(chunk.subarray(room));
    this.tailSize += chunk.length - room;
    while (this.tail[0] && this.tailSize - this.tail[0].length >= this.tailRoom) {
      this.tailSize -= (this.tail.shift() as Buffer).length;
    }
  }

  toString(): string {
    if (!this.truncated) return Buffer.concat([...this.head, ...this.tail]).toString();
    // A character that the cut would split is left out.
    const start = new StringDecoder().write(Buffer.concat(this.head));
    const end = Buffer.concat(this.tail)
      .subarray(this.tailSize - this.tailRoom)
      .toString()
      .replace(/^\uFFFD{1,3}/, '');
    return `${start}\n[… ${this.size - this.limit} bytes cut …]\n${end}`;
  }
}
