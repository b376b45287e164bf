import type { Failure } from '../../operations/failure';
import { type MatcherContext, refuseSubject, show } from './matcher';

/** A call's result and a durable run, as one shape. */
export interface MatchedOutcome {
  readonly subject: string;
  readonly succeeded: boolean;
  readonly error: Failure | undefined;
  readonly data: Readonly<Record<string, unknown>>;
  /** A sentence on how it ended, or on where it stands. */
  readonly description: string;
}

interface ResultOrRun {
  readonly ok?: unknown;
  readonly status?: unknown;
  readonly operation?: string;
  readonly data?: Readonly<Record<string, unknown>>;
  readonly error?: Failure | null;
  readonly undoErrors?: readonly Failure[];
  readonly position?: readonly { readonly step: string }[];
}

function describeFailure({ code, message, step, details }: Failure): string {
  const place = step === null ? '' : ` at ${show(step)}`;
  const words = message === code ? '.' : `: ${message}`;
  const more = details === undefined || details === message ? '' : `\nDetails: ${show(details)}`;
  return `failed${place} with ${show(code)}${words}${more}`;
}

export function outcomeOf(matcher: string, received: unknown): MatchedOutcome {
  const { ok, status, operation, data, error, undoErrors = [], position } = (received ?? {}) as ResultOrRun;
  if (!data || (typeof ok !== 'boolean' && !position)) {
    refuseSubject(matcher, 'the result of an operation, or a run', received);
  }
  const subject = position ? `the run of ${show(operation)}` : 'the operation';
  const succeeded = ok === true || status === 'completed';
  const steps = position?.map(({ step }) => show(step)).join(' and ');
  const describeTask = succeeded ? 'succeeded.' : `is ${String(status)}${steps ? ` at ${steps}` : ''}.`;
  const description = [
    `It ${error ? describeFailure(error) : describeTask}`,
    ...undoErrors.map((each) => `An undo ${describeFailure(each)}`),
  ];
  return { subject, succeeded, error: error ?? undefined, data, description: description.join('\n') };
}

/** As the runner's own `toEqual`, with its asymmetric matchers. */
export function equals(context: MatcherContext, actual: unknown, expected: unknown): boolean {
  const { iterableEquality } = context.utils as { iterableEquality?: unknown };
  const testers = [...(context.customTesters ?? []), iterableEquality].filter(Boolean);
  return context.equals(actual, expected, testers as never[]);
}
