/** A failure that the command line words itself. */
export class CommandFailure extends Error {
  readonly code = 'COMMAND_FAILED';
}

const FILE_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'a part of the path is not a folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  ENOSPC: 'the disk is full',
};

export function messageOf(error: unknown): string {
  // A refused connection to a name with several addresses has no message of its own.
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** Says what was being done when an error came. */
export function failure(doing: string, cause: unknown): CommandFailure {
  return new CommandFailure(`${doing}: ${messageOf(cause)}`, { cause });
}

export function fileFailure(doing: string, cause: unknown): CommandFailure {
  const fault = FILE_FAULTS[(cause as NodeJS.ErrnoException).code ?? ''];
  return fault ? new CommandFailure(`${doing}: ${fault}.`, { cause }) : failure(doing, cause);
}
