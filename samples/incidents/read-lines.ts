import { LogError } from './log-error';

export const MAX_LINE_LENGTH = 100_000;

function encodingOf(start: Uint8Array): string {
  const [first, second] = start;
  if (first === 0x50 && second === 0x4b && start[2] === 3) {
    throw new LogError(1, 'this is a workbook or a zip archive. Save the sheet as CSV.');
  }
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}

/** Decodes bytes into lines, in batches. UTF-8 and UTF-16 are told from the first bytes; a code page must be named. */
export async function* readLines(
  bytes: AsyncIterable<Uint8Array>,
  encoding?: string,
): AsyncGenerator<string[]> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let rest = '';
  let count = 0;

  const checked = (lines: string[]): string[] => {
    for (const line of lines) {
      count++;
      if (line.includes('\ufffd')) {
        throw new LogError(
          count,
          `the text is not valid ${decoder?.encoding}. Save it as UTF-8, or name its encoding: --encoding windows-1252.`,
        );
      }
    }
    return lines;
  };

  for await (const chunk of bytes) {
    decoder ??= new TextDecoder(encoding ?? encodingOf(chunk));
    // A final CR waits for the next chunk, which may begin with its LF.
    const lines = (rest + decoder.decode(chunk, { stream: true })).split(/\r{0,2}\n|\r(?!$)/);
    rest = lines.pop() ?? '';
    yield checked(lines);
    if (rest.length > MAX_LINE_LENGTH) {
      throw new LogError(count + 1, `it has more than ${MAX_LINE_LENGTH} characters. Is this a CSV file?`);
    }
  }
  // Some older programs end a file with Ctrl-Z.
  yield checked([(rest + (decoder?.decode() ?? '')).replace('\x1a', '').trimEnd()]);
}
