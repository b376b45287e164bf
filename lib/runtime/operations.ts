import { InvalidArgument } from '../errors';
import { jobsOf } from '../jobs/jobs-of';
import type { FlowDefinitions } from '../operations/durable/definitions';
import { Engine } from '../operations/durable/engine';
import { type FillOptions, fillTenants } from '../operations/durable/fill-tenants';
import type { FlowRuns } from '../operations/durable/flow-runs';
import { launchOnEntry } from '../operations/durable/launch-on-entry';
import { runHost } from '../operations/durable/people';
import { pruneRuns } from '../operations/durable/prune-runs';
import { callRecorder } from '../operations/durable/record-call';
import { runJobs } from '../operations/durable/working/run-jobs';
import type { RunEvent } from '../operations/durable/run-types';
import { flowRuns } from '../operations/durable/calls/runs';
import { Schedules } from '../operations/durable/schedules/schedules';
import type { AnyOperation } from '../operations/is-operation';
import type { Participants } from '../operations/language/loading/participant';
import { recorders } from '../operations/interpreter/memory/recorder';
import type { Store } from '../storage/store';
import { serveRunItems } from '../work/run-items';
import type { Part } from './part';

export interface OperationsOptions {
  /** What this process can run durably: every version that still has runs. */
  readonly operations?: readonly AnyOperation[];
  /** What the steps of stored definitions may name. */
  readonly participants?: Participants;
  /** The programs that stored definitions may run with `command`, or `true` for any. Default: none. */
  readonly commands?: boolean | readonly string[];
}

export interface OperationsApi {
  readonly runs: FlowRuns;
  readonly definitions: FlowDefinitions;
}

export interface OperationsEvents {
  run: RunEvent;
}

export function connectOperations(
  store: Store,
  options: OperationsOptions,
): Part<OperationsApi> & { fillTenants(options: FillOptions): Promise<void> } {
  const { operations = [], participants, commands = false } = options;
  if (!Array.isArray(operations))
    throw new InvalidArgument('The "operations" option of connectFlowchart must be a list.');
  // A string is refused, since `includes` would then allow any program whose name is a substring of it.
  if (typeof commands !== 'boolean' && !Array.isArray(commands)) {
    throw new InvalidArgument(
      'The "commands" option of connectFlowchart must be a list of programs, true or false.',
    );
  }
  const engine = new Engine(store, { participants, commands, deps: store.services });
  for (const operation of operations) engine.registry.add(operation);

  const schedules = new Schedules(engine);
  jobsOf(store).register(runJobs(engine));
  jobsOf(store).register(schedules.jobKind);
  serveRunItems(store, runHost(engine));
  store.extensions.push(launchOnEntry(engine));
  const runs = flowRuns(engine, schedules);
  recorders.set(runs, callRecorder(engine));

  const { definitions, watcher } = engine;
  return {
    api: { runs, definitions },
    prune: (scope) => pruneRuns(store, scope),
    fillTenants: (given) => fillTenants(engine, schedules, given),
    close: () => Promise.resolve(watcher.close()),
  };
}
