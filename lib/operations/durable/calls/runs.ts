import { readRunOptions } from './read-run-options';
import * as controls from './controls';
import type { Engine } from '../engine';
import type { FlowRuns } from '../flow-runs';
import { history } from './history';
import { launch } from './launch';
import { getRun, listRuns } from './read-runs';
import { rerun } from './rerun';
import type { Run, RunCall, RunLaunchOptions } from '../run-types';
import type { Schedules } from '../schedules/schedules';
import { signal } from './signal';
import { waitForRun } from './wait-for-run';

/** Puts `flow.runs` together. */
export function flowRuns(engine: Engine, schedules: Schedules): FlowRuns {
  const change = async (
    verb: string,
    id: string,
    call: RunCall | undefined,
    control: controls.Control,
  ): Promise<Run> =>
    await controls.changeRun(engine, id, readRunOptions(engine.store, verb, call, []), control);
  return {
    launch: (operation: unknown, input?: unknown, options?: RunLaunchOptions) =>
      launch(engine, operation, input, options) as Promise<Run<never>>,
    get: (id, call) => getRun(engine, id, call),
    list: (filter) => listRuns(engine, filter),
    history: (id, options) => history(engine, id, options),
    wait: (id, options) => waitForRun(engine, id, options),
    async signal(id, name, payload, given) {
      const options = readRunOptions(engine.store, 'signal', given, ['key', 'error']);
      return await controls.changeRun(engine, id, options, signal(name, payload, options));
    },
    pause: (id, call) => change('pause', id, call, controls.pause),
    resume: (id, call) => change('resume', id, call, controls.resume),
    cancel: (id, call) => change('cancel', id, call, controls.cancel),
    kill: (id, call) => change('kill', id, call, controls.kill),
    fail: async (id, error, call) => await change('fail', id, call, controls.fail(error)),
    async retry(id, given) {
      const options = readRunOptions(engine.store, 'retry', given, ['data']);
      return await controls.changeRun(engine, id, options, controls.retry(options.data));
    },
    rerun: (id, step, call) => change('rerun', id, call, rerun(step)),
    schedule: (operation, cron, options) => schedules.set(operation, cron, options),
    unschedule: (key, call) => schedules.remove(key, call),
    schedules: (call) => schedules.list(call),
    operations: () => engine.registry.known(),
  };
}
