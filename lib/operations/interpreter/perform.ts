import type { EntityManager } from 'typeorm';
import { TimedOut } from '../../errors';
import { changesFrom, type Data } from '../data';
import { makeFailure, thrownFailure } from '../failure';
import { behaviourOf } from '../nodes';
import { childPath, type OperationNode } from '../tree';
import { callTask } from './call-task';
import { depsOf } from './cursor';
import type { BlockReport, Outcome, Result } from './host';
import { lingers } from './interrupt';
import { later } from './later';
import { placeOf } from './scene';
import type { Task } from './state';
import { stepKeyOf } from './step-key';
import { TaskContext } from './task-context';

/** How long an aborted task that lingers is waited for. */
const GRACE = 5000;

export interface Block {
  readonly path: string;
  readonly key: string;
  readonly data: Data;
  readonly signal: AbortSignal;
}

/** What is the same for all the tasks of a run. */
export interface Stage {
  readonly root: OperationNode;
  readonly runId: string;
  readonly epoch: number;
  readonly deps?: object;
  readonly durable: boolean;
  now(): number;
  /** Undefined in a call that was given none. */
  manager(): EntityManager | undefined;
  runBlock(stage: Stage, block: Block): Promise<{ result: Result; report: BlockReport }>;
}

export interface Performance {
  /** Never rejects. */
  readonly outcome: Promise<Outcome>;
  readonly abort: () => void;
}

/** Makes one attempt at a task, within its time limit. */
export function perform(stage: Stage, task: Task, data: Data): Performance {
  const place = placeOf(stage.root, task.path);
  const { node } = place;
  const { name: step } = node;
  const startedAt = stage.now();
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
    if (wait) timers.push(later(GRACE, () => settle({ type: 'stopped' })));
    else settle({ type: 'stopped' });
  };
  const decide = (result: Result): void => void (decided ??= result);
  const manager = (): EntityManager | undefined => {
    if (over) controller.signal.throwIfAborted();
    return stage.manager();
  };
  const runBody = async (given: EntityManager | undefined): Promise<Result> => {
    const body = { path: childPath(task.path, 0), key: `${task.key}/0`, data, signal: controller.signal };
    const { result, report } = await stage.runBlock(
      { ...stage, manager: given ? () => given : manager },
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
      abort(lingers({ ...node, undo: undefined }), new TimedOut(message));
    };
    timers.push(later(node.timeout, timeOut));
  }

  const { runId, epoch, durable } = stage;
  const facts = { data: task.data ?? data, deps: depsOf(place.owner, stage.deps), step, runId };
  const context = new TaskContext(
    { ...facts, stepKey: stepKeyOf(runId, epoch, task), attempt: task.attempt, error: task.failure },
    { durable, controller, manager, decide },
  );
  const threw = (error: unknown): void =>
    settle(
      decided && 'failure' in decided ? decided : { type: 'error', failure: thrownFailure(error, step) },
    );
  callTask(place, task, context, { runBody, decide, manager })
    .then((returned) => settle(decided ?? { type: 'done', changes: changesFrom(returned) }))
    .catch(threw);

  return { outcome, abort: () => abort(lingers(node)) };
}
