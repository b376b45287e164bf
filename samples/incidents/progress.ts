const WIDTH = 30;

/** Passes bytes through, drawing a bar of how many of `total` have gone by if `output` is a terminal. */
export async function* withProgress(
  bytes: AsyncIterable<Uint8Array>,
  total: number,
  output: { isTTY?: boolean; write(text: string): unknown } = process.stderr,
): AsyncGenerator<Uint8Array> {
  if (!output.isTTY || total === 0) {
    yield* bytes;
    return;
  }
  let read = 0;
  try {
    for await (const chunk of bytes) {
      read += chunk.length;
      const share = Math.min(1, read / total);
      output.write(
        `\rReplaying [${'#'.repeat(share * WIDTH).padEnd(WIDTH, '.')}] ${Math.floor(share * 100)}%`,
      );
      yield chunk;
    }
  } finally {
    output.write('\r\x1b[K');
  }
}
