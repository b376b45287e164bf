import type { Operation } from '../language/builder/operation-type';
import type { Without } from '../language/builder/data-types';
import type { AnyOperation } from '../is-operation';
import type {
  KnownOperation,
  Run,
  RunCall,
  RunFailure,
  RunFilter,
  RunHistoryOptions,
  RunLaunchOptions,
  RunSignalOptions,
  RunStep,
  RunWaitOptions,
  Schedule,
  ScheduleOptions,
} from './run-types';

type LaunchArguments<Input> = object extends Input
  ? [input?: Input, options?: RunLaunchOptions]
  : [input: Input, options?: RunLaunchOptions];

/**
 * Durable runs. Workers run their steps. A call that changes a run joins the caller's transaction, resolves
 * the run as the call left it, and rejects `NotFound` or `InvalidStatus` where it cannot apply.
 *
 * @example
 * const run = await flow.runs.launch(checkout, { sku: 'A-1' }, { key: 'order-17' });
 * await flow.runs.signal(run.id, 'shipped', { parcel });
 * const { status, data } = await flow.runs.wait(run.id);
 */
export interface FlowRuns {
  /** Rejects `InvalidInput` if the input breaks the operation's schema. */
  launch<I, D, Deps, O, S extends PropertyKey>(
    operation: Operation<I, D, Deps, O, S>,
    ...rest: LaunchArguments<NoInfer<I>>
  ): Promise<Run<Partial<Without<D, S>>>>;
  /** By name: an operation of the `operations` option, or a stored definition. */
  launch(name: string, input?: object, options?: RunLaunchOptions): Promise<Run>;
  /** Null only for an id that was never launched, or was pruned. */
  get(id: string, call?: RunCall): Promise<Run | null>;
  /** Newest first. */
  list(filter?: RunFilter): Promise<{ items: Run[]; next: string | null }>;
  /** Oldest first, with secrets scrubbed. */
  history(id: string, options?: RunHistoryOptions): Promise<RunStep[]>;
  /** Resolves once the run has one of the statuses, or has ended. Rejects `TimedOut`. */
  wait(id: string, options?: RunWaitOptions): Promise<Run>;
  /** Resumes a `waitFor`. A signal that comes early is kept. */
  signal(id: string, name: string, payload?: unknown, options?: RunSignalOptions): Promise<Run>;
  /** Steps under way finish. Signals, timers and people's answers are kept for `resume`. */
  pause(id: string, call?: RunCall): Promise<Run>;
  resume(id: string, call?: RunCall): Promise<Run>;
  /** Stops it, and has workers run `onCancel` and the undos. */
  cancel(id: string, call?: RunCall): Promise<Run>;
  /** Stops it at once, with no handler and no undo. */
  kill(id: string, call?: RunCall): Promise<Run>;
  /** Stops it as if a step had called `fail()`. */
  fail(id: string, error: RunFailure, call?: RunCall): Promise<Run>;
  /** Takes a parked run on from the step that threw. `data` joins its data first. */
  retry(id: string, options?: RunCall & { readonly data?: object }): Promise<Run>;
  /** Goes back to the last visit of a step, with the data that it had then. Nothing is undone. */
  rerun(id: string, step: string, call?: RunCall): Promise<Run>;
  /** Launches a run at each time of a cron pattern. Calling it again with the same key replaces the schedule. */
  schedule(operation: AnyOperation | string, cron: string, options?: ScheduleOptions): Promise<Schedule>;
  /** Resolves whether there was such a schedule. */
  unschedule(key: string, call?: RunCall): Promise<boolean>;
  schedules(call?: RunCall): Promise<Schedule[]>;
  /** What can be launched by name: the highest version of each. */
  operations(): Promise<KnownOperation[]>;
}
