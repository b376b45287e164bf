import { STATUS_CODES } from 'node:http';
import { FlowchartError, InvalidDefinition, NotFound, ValidationFailed } from '../../errors';
import { type HttpProblem, problemOf } from '../../integrations/http-problem';
import { withoutValues } from './without-values';

const STATUSES = {
  MALFORMED_REQUEST: 400,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  CROSS_SITE: 403,
  METHOD_NOT_ALLOWED: 405,

  REQUEST_IN_PROGRESS: 409,
  BODY_TOO_LARGE: 413,
  UNSUPPORTED_MEDIA_TYPE: 415,
  IDEMPOTENCY_KEY_REUSED: 422,
};

/** A request that the console itself turns down. */
export class Refusal extends FlowchartError {
  override readonly name = 'Refusal';

  constructor(
    readonly code: keyof typeof STATUSES,
    message: string,
  ) {
    super(message);
  }
}

/** A fault in a definition that the reader sent. Any other `InvalidDefinition` is in the application's code. */
export class InvalidSource extends InvalidDefinition {
  override readonly name = 'InvalidSource';
}

export const malformed = (message: string): Refusal => new Refusal('MALFORMED_REQUEST', message);

/** What was looked up by its id, or else a 404. Another tenant's id gets the same answer as one that is free. */
export function orNotFound<T>(kind: string, id: string, row: T | null | undefined): T {
  if (row) return row;
  throw new NotFound(`No ${kind} has the id ${JSON.stringify(id.slice(0, 100))}.`);
}

/** A refusal with what has changed as its reason, if anything has. Its status stays. */
export const outdated = (problem: HttpProblem, change: string | undefined): HttpProblem =>
  change === undefined ? problem : { ...problem, code: 'OUTDATED', detail: change };

/** An error of the application's goes to `report` and not to the reader, as its message may hold anything. */
export function toProblem(error: unknown, report: (error: unknown) => void): HttpProblem {
  if (error instanceof Refusal) {
    const { code, message } = error;
    const status = STATUSES[code];
    return { status, title: STATUS_CODES[status] ?? code, detail: message, code };
  }
  const isInCode = error instanceof InvalidDefinition && !(error instanceof InvalidSource);
  const known = !isInCode && problemOf(error instanceof ValidationFailed ? withoutValues(error) : error);
  if (known) return known;
  report(error);
  const detail = 'The application failed. Its log has the cause.';
  return { status: 500, title: 'Internal Server Error', detail, code: 'INTERNAL' };
}
