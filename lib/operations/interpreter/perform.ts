import type { EntityManager } from 'typeorm';
import { TimedOut } from '../../errors';
import { changesFrom, type Data } from '../data';
import { makeFailure, thrownFailure } from '../failure';
import { behaviourOf } from './nodes';
import { childPath, type OperationNode } from '../tree';
import { callTask } from './call-task';
import { depsOf } from './cursor';
import type { BlockReport, Outcome, Result } from './host';
import { mustAwaitAbort } from './interrupt';
import { setLongTimeout } from './long-timeout';
import { requireNode } from './interpreter-context';
import type { Task } from './state';
import { stepKeyOf } from './step-key';
import { TaskContext } from './task-context';

/** How long an aborted task is waited for, where its outcome matters. */
const GRACE = 5000;

export interface Block {
  readonly path: string;
  readonly key: string;
  readonly data: Data;
  readonly signal: AbortSignal;
}

/** What is the same for all the tasks of a run. */
export interface TaskEnvironment {
  readonly root: OperationNode;
  readonly runId: string;
  readonly tenant?: string | null | undefined;
  readonly epoch: number;
  readonly deps?: object;
  readonly durable: boolean;
  now(): number;
  /** Undefined in a call that was given none. */
  manager(): EntityManager | undefined;
  runBlock(environment: TaskEnvironment, block: Block): Promise<{ result: Result; report: BlockReport }>;
}

export interface RunningAttempt {
  /** Never rejects. */
  readonly outcome: Promise<Outcome>;
  readonly abort: () => void;
}

/** Makes one attempt at a task, within its time limit. */
export function perform(environment: TaskEnvironment, task: Task, data: Data): RunningAttempt {
  const located = requireNode(environment.root, task.path);
  const { node } = located;
  const { name: step } = node;
  const startedAt = environment.now();
  const controller = new AbortController();
  const timers: (() => void)[] = [];
  let decided: Result | undefined;
  let timedOut: Result | undefined;
  let block: BlockReport | undefined;
  let over = false;
  let settle: (result: Result) => void;

  const outcome = new Promise<Outcome>((resolve) => {
    settle = (result) => {
      over = true;
      for (const cancel of timers) cancel();
      resolve({ ...(timedOut ?? result), startedAt, block });
    };
  });
  const abort = (wait: boolean, reason?: Error): void => {
    if (over || controller.signal.aborted) return;
    controller.abort(reason);
    if (wait) timers.push(setLongTimeout(GRACE, () => settle({ type: 'stopped' })));
    else settle({ type: 'stopped' });
  };
  const decide = (result: Result): void => void (decided ??= result);
  const manager = (): EntityManager | undefined => {
    if (over) controller.signal.throwIfAborted();
    return environment.manager();
  };
  const runBody = async (given: EntityManager | undefined): Promise<Result> => {
    const body = { path: childPath(task.path, 0), key: `${task.key}/0`, data, signal: controller.signal };
    const { result, report } = await environment.runBlock(
      { ...environment, manager: given ? () => given : manager },
      body,
    );
    block = report;
    return result;
  };

  const ownLimit = task.role === 'undo' ? node.children.length === 0 : task.role === 'step';
  if (node.timeout !== undefined && ownLimit && !behaviourOf(node).timedWhole) {
    const message = `"${step}" took longer than its timeout of ${node.timeout} ms.`;
    const timeOut = (): void => {
      timedOut = { type: 'timeout', failure: makeFailure('timeout', message, step) };
      abort(mustAwaitAbort({ ...node, undo: undefined }), new TimedOut(message));
    };
    timers.push(setLongTimeout(node.timeout, timeOut));
  }

  const { runId, epoch, durable, tenant } = environment;
  const info = { data: task.data ?? data, deps: depsOf(located.owner, environment.deps), step, runId };
  const context = new TaskContext(
    {
      ...info,
      ...(typeof tenant === 'string' && { tenant }),
      stepKey: stepKeyOf(runId, epoch, task),
      attempt: task.attempt,
      error: task.failure,
    },
    { durable, controller, manager, decide },
  );
  const threw = (error: unknown): void =>
    settle(
      decided && 'failure' in decided ? decided : { type: 'error', failure: thrownFailure(error, step) },
    );
  callTask(located, task, context, { runBody, decide, manager })
    .then((returned) => settle(decided ?? { type: 'done', changes: changesFrom(returned) }))
    .catch(threw);

  return { outcome, abort: () => abort(mustAwaitAbort(node)) };
}
