import { merge, NOTHING } from '../data';
import type { Failure } from '../failure';
import { behaviourOf } from './nodes';
import type { RetryPolicy } from '../tree';
import type { Cursor } from './cursor';
import type { Outcome } from './host';
import { CLOSE, exitWith, type Instruction, SKIP, RESUME } from './instructions';
import { requireNode } from './interpreter-context';
import type { RunState, Task } from './state';
import { logUndo } from './undo-log';

/** The history has them all. */
const MAX_UNDO_ERRORS = 100;

function noteUndoError(state: RunState, failure: Failure): void {
  if (state.undoErrors.length < MAX_UNDO_ERRORS) state.undoErrors.push(failure);
}

function backoff({ backoff, factor, maxBackoff }: RetryPolicy, errors: number): number {
  return backoff === 0 ? 0 : Math.round(Math.min(backoff * factor ** errors, maxBackoff));
}

function tryAgain(at: Cursor, task: Task, outcome: Outcome): Instruction | undefined {
  if (task.stopping) return undefined;
  const next = { ...task, attempt: task.attempt + 1 };
  // The run still wants it, and going on would pass it off as done.
  if (outcome.type === 'stopped') return at.startTask(next);
  if (outcome.type === 'again') return at.startTask({ ...next, dueAt: at.host.now() + outcome.delay });
  if ((outcome.type !== 'error' && outcome.type !== 'timeout') || outcome.final) return undefined;
  const { retry } = requireNode(at.context.root, task.path).node;
  if (!retry || task.errors + 1 >= retry.attempts || (task.role !== 'step' && task.role !== 'undo'))
    return undefined;
  return at.startTask({
    ...next,
    errors: task.errors + 1,
    dueAt: at.host.now() + backoff(retry, task.errors),
  });
}

function stepEnded(at: Cursor, task: Task, outcome: Outcome): Instruction {
  if (outcome.type === 'done' || outcome.type === 'recover') {
    return behaviourOf(at.node).performed?.(at, outcome.changes) ?? at.complete(outcome.changes);
  }
  if (outcome.type === 'finish') {
    const instruction = at.complete(outcome.changes);
    if (instruction.to === 'leave' && instruction.left)
      logUndo(at.context.state, at.host, { path: task.path, key: task.key, data: instruction.left });
    return at.strand.interrupt ? SKIP : exitWith({ type: 'finish' });
  }
  if (task.stopping || !('failure' in outcome)) {
    at.record('cancelled');
    return RESUME;
  }
  const { type, failure } = outcome;
  if (type === 'error') return { to: 'raise', failure, redo: 'enter' };
  at.record('failed', { error: failure });
  return exitWith(
    type === 'timeout' ? { type, failure, depth: at.strand.frames.length - 1 } : { type, failure },
  );
}

function cleanUpEnded(at: Cursor, task: Task, outcome: Outcome): Instruction {
  const { strand, frame, context } = at;
  const error = 'failure' in outcome ? outcome.failure : undefined;
  const changes = 'changes' in outcome && task.role !== 'undo' ? outcome.changes : NOTHING;
  at.record(error ? 'failed' : task.role === 'undo' ? 'undone' : 'completed', {
    step: requireNode(context.root, task.path).node.name,
    kind: task.role,
    path: task.path,
    attempts: task.attempt,
    startedAt: outcome.startedAt,
    changes,
    ...(task.data && { before: task.data }),
    ...(error && { error }),
  });
  if (error) noteUndoError(context.state, error);

  const recovers =
    outcome.type === 'recover' && task.key === frame.key && task.path !== '' && task.role !== 'onCancel';
  if (task.role === 'onError') {
    if (!recovers) return { to: 'onError' };
    strand.trouble = undefined;
    frame.closing = { exit: { type: 'cancel' }, todo: ['undo'] };
  }
  if (recovers && frame.closing) frame.closing.recovered = changes;
  else if (task.role === 'onFailure') strand.data = merge(strand.data, changes);
  return CLOSE;
}

/** What a strand does about the outcome of its task. */
export function taskEnded(at: Cursor, task: Task, outcome: Outcome): Instruction {
  const { state, host } = at.context;
  at.strand.wait = undefined;
  if (task.role === 'step') {
    if (task.attempt === 1) at.frame.startedAt = outcome.startedAt;
    at.frame.attempts = task.attempt;
  }
  for (const record of outcome.block?.records ?? []) host.record(record, () => at.rerunPoint());
  for (const entry of outcome.block?.undos ?? []) logUndo(state, host, entry);
  for (const failure of outcome.block?.undoErrors ?? []) noteUndoError(state, failure);
  return tryAgain(at, task, outcome) ?? (task.role === 'step' ? stepEnded : cleanUpEnded)(at, task, outcome);
}
