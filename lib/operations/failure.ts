import type { FieldProblem } from '../errors';
import { freeze, seal } from './data';

/** Why an operation did not succeed. `step` is null when no step is to blame, as with invalid input. */
export interface Failure {
  readonly code: string;
  readonly message: string;
  readonly details?: unknown;
  readonly step: string | null;
  /** The exception behind it, in the process where it was thrown. Not enumerable, and never stored. */
  readonly cause?: unknown;
}

const MAX_MESSAGE_LENGTH = 10_000;

export function makeFailure(code: string, message: string, step: string | null, details?: unknown): Failure {
  return seal({ code, message, ...(details !== undefined && { details: freeze(details) }), step });
}

/** The failure of `fail(code, details)`. Text, or a `message` among the details, is also its message. */
export function namedFailure(code: string, details: unknown, step: string | null): Failure {
  const text = typeof details === 'string' ? details : (details as { message?: unknown } | null)?.message;
  return makeFailure(code, typeof text === 'string' ? text : code, step, details);
}

export function schemaFailure(
  side: 'input' | 'output',
  name: string,
  problems: readonly FieldProblem[],
): Failure {
  const list = problems.map(({ path, message }) => (path ? `${path}: ${message}` : message)).join('; ');
  return makeFailure(`invalid_${side}`, `The ${side} of "${name}" is invalid. ${list}`, null, problems);
}

/**
 * Something that went wrong outside the program, such as a command's exit code. It is retried and
 * parks a durable run like an exception, but `call` reports it as a failure instead of throwing it.
 */
export class ExternalError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly details?: unknown,
  ) {
    super(message);
  }
}

/** Anything can be thrown, also what has no text. */
export function messageOf(thrown: unknown): string {
  try {
    const { message } = (thrown ?? {}) as { message?: unknown };
    return typeof message === 'string' ? message : String(thrown);
  } catch {
    return 'An object with no message was thrown.';
  }
}

export function thrownFailure(cause: unknown, step: string | null, code?: string): Failure {
  const text = messageOf(cause);
  const failure = {
    code: code ?? (cause instanceof ExternalError ? cause.code : 'exception'),
    message: text.length > MAX_MESSAGE_LENGTH ? `${text.slice(0, MAX_MESSAGE_LENGTH)}… (cut)` : text,
    ...(cause instanceof ExternalError && cause.details !== undefined && { details: freeze(cause.details) }),
    step,
  };
  return seal(Object.defineProperty(failure, 'cause', { value: cause }));
}
