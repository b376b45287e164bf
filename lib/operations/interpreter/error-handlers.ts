import { type Failure, ExternalError, thrownFailure } from '../failure';
import type { Cursor } from './cursor';
import { exitWith, type Instruction, RESUME } from './instructions';
import { framesAround, nodeOf } from './interpreter-context';
import type { Redo } from './state';

/** Turns an exception into a failure if a `rescue` around it names it, and otherwise lines up the `onError`s. */
export function raise(at: Cursor, failure: Failure, redo: Redo): Instruction {
  const around = framesAround(at.context, at.strand).map((frame) => ({
    frame,
    node: nodeOf(at.context, frame),
  }));
  for (const rescue of around.flatMap(({ node }) => node.rescue ?? [])) {
    const code = rescue(failure.cause);
    if (code !== undefined) return at.fail(thrownFailure(failure.cause, failure.step, code));
  }
  at.record('failed', { error: failure });
  const handlers = around
    .filter(({ node }) => node.onError)
    .map(({ frame: { path, key } }) => ({ path, key }));
  at.strand.trouble = { failure, redo, handlers };
  return { to: 'onError' };
}

/** Runs the next `onError`. After the last, a durable run waits for an operator, and any other unwinds. */
export function runNextErrorHandler(at: Cursor): Instruction {
  const { strand, host } = at;
  const { failure, redo, handlers } = strand.trouble as NonNullable<typeof strand.trouble>;
  const handler = handlers.shift();
  if (handler) return at.startTask({ role: 'onError', failure, ...handler });
  strand.trouble = undefined;
  if (strand.interrupt) return RESUME;
  if (host.durable && !strand.detached) return at.waitOn({ type: 'parked', failure, redo });
  return exitWith({ type: failure.cause instanceof ExternalError ? 'failure' : 'error', failure });
}
