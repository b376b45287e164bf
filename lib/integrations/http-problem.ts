import { STATUS_CODES } from 'node:http';
import { type FieldProblem, FlowchartError, type Reason } from '../errors';

/** An `application/problem+json` body. */
export interface HttpProblem {
  readonly status: number;
  readonly title: string;
  readonly detail: string;
  readonly code: string;
  readonly problems?: readonly Partial<FieldProblem>[];
  readonly reasons?: readonly Reason[];
}

/** A code that is not here is the application's fault, not the client's. */
const CODES: Readonly<Record<number, readonly string[]>> = {
  400: ['INVALID_ARGUMENT'],
  403: ['WORK_FORBIDDEN'],
  404: ['NOT_FOUND', 'INVALID_ACTION', 'INVALID_WORK_DELEGATE_ACTION'],
  409: [
    'STALE_STATE',
    'WORK_TAKEN',
    'INVALID_TRANSITION',
    'WORK_NOT_OPEN',
    'INVALID_STATUS',
    'TRANSITION_IN_PROGRESS',
    'TRANSACTION_CONFLICT',
  ],
  422: [
    'INVALID_INPUT',
    'VALIDATION_FAILED',
    'TRANSITION_REFUSED',
    'INVALID_WORK_OWNER',
    'OPERATION_FAILED',
    'INVALID_DEFINITION',
  ],
  504: ['TIMED_OUT'],
};

const STATUSES = new Map(
  Object.entries(CODES).flatMap(([status, codes]) => codes.map((code) => [code, Number(status)] as const)),
);

/** What a client may be told of an error. Undefined for any other, which is a 500 and is to be reported. */
export function problemOf(error: unknown): HttpProblem | undefined {
  if (!(error instanceof FlowchartError)) return undefined;
  const status = STATUSES.get(error.code);
  if (status === undefined) return undefined;
  const { code, message, problems, reasons } = error as FlowchartError & Partial<HttpProblem>;
  return {
    status,
    title: STATUS_CODES[status] as string,
    detail: message,
    code,
    ...(problems && { problems }),
    ...(reasons && { reasons }),
  };
}
