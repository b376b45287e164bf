import { LogError } from './log-error';

/** What to tell the user of a log that could not be read. Undefined for any other error. */
export function adviceFor(error: unknown): string | undefined {
  if (error instanceof LogError) return error.message;
  const advice: Record<string, string> = {
    ENOENT: 'there is no such file.',
    EISDIR: 'this is a folder. Name the CSV file.',
    EACCES: 'you may not read this file.',
    ERR_ENCODING_NOT_SUPPORTED: '--encoding names no known encoding. An example is windows-1252.',
  };
  return advice[(error as NodeJS.ErrnoException).code ?? ''];
}
