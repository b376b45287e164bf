import { isDeepStrictEqual } from 'node:util';
import type { Run, RunStep } from '../../operations/durable/run-types';
import type { Failure } from '../../operations/failure';
import type { RequestContext } from '../request-context';

export type RunSummary = Omit<Run, 'data' | 'tree'>;

async function failureView(
  context: RequestContext,
  { code, message, step, details }: Failure,
): Promise<Failure> {
  return { code, message, step, details: await context.describer.data(details) };
}

export async function runSummary(context: RequestContext, run: Run): Promise<RunSummary> {
  const { id, operation, version, key, status, createdAt, updatedAt, endedAt, keptSignals, cancelling } = run;
  return {
    ...{ id, operation, version, key, status, createdAt, updatedAt, endedAt, keptSignals, cancelling },
    error: run.error && (await failureView(context, run.error)),
    undoErrors: await Promise.all(run.undoErrors.map((error) => failureView(context, error))),
    position: run.position.map(({ path, step, kind, state, until, signal, workId }) => {
      return { path, step, kind, state, until, signal, workId };
    }),
  };
}

export async function runView(context: RequestContext, run: Run): Promise<Omit<Run, 'tree'>> {
  return {
    ...(await runSummary(context, run)),
    data: (await context.describer.data(run.data)) as Run['data'],
  };
}

export type StepView = Omit<RunStep, 'before' | 'after'> & { readonly changes: Run['data'] };

/** With the fields that the step changed: all the data twice over, for each step, would grow with its square. */
export async function stepView(context: RequestContext, entry: RunStep): Promise<StepView> {
  const { id, step, kind, path, status, attempts, startedAt, endedAt, before, after } = entry;
  const changed = Object.entries(after).filter(([name, value]) => !isDeepStrictEqual(value, before[name]));
  return {
    ...{ id, step, kind, path, status, attempts, startedAt, endedAt },
    changes: (await context.describer.data(Object.fromEntries(changed))) as Run['data'],
    error: entry.error && (await failureView(context, entry.error)),
  };
}
