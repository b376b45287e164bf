import { createWriteStream, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileFailure } from '../command-failure';
import { exitOnSignal } from '../stop-signal';

type Chunks = Iterable<string> | AsyncIterable<string>;

async function replaceFile(file: string, chunks: Chunks): Promise<void> {
  const existing = statSync(file, { throwIfNoEntry: false });
  // A device or a pipe cannot be replaced.
  if (existing && !existing.isFile()) return await pipeline(chunks, createWriteStream(file));
  const target = existing ? realpathSync(file) : file;
  const draft = `${target}.${process.pid}.tmp`;
  process.once('exit', () => rmSync(draft, { force: true }));
  exitOnSignal();
  await pipeline(chunks, createWriteStream(draft, { mode: existing?.mode }));
  renameSync(draft, target);
}

/** Writes to stdout, or to a file, which stays as it was unless all goes well. */
export async function writeOutput(file: string | undefined, chunks: Chunks): Promise<void> {
  if (file === undefined) return await pipeline(chunks, process.stdout, { end: false });
  try {
    await replaceFile(file, chunks);
  } catch (error) {
    const { syscall = '' } = error as NodeJS.ErrnoException;
    throw ['stat', 'open', 'write', 'rename'].includes(syscall)
      ? fileFailure(`Cannot write ${file}`, error)
      : error;
  }
}

export function extensionOf(file = ''): string {
  return extname(file).slice(1).toLowerCase();
}
