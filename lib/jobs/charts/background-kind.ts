import type { Chart, Flowstate } from '../../flowchart/chart';
import { crossingOf } from '../../flowchart/crossing';
import type { CompiledHook } from '../../flowchart/definition-reader';
import type { State } from '../../flowchart/names';
import { runHooks } from '../../flowchart/run-hooks';
import type { Change, StoredMove } from '../../storage/changes/change';
import type { Wanted } from '../../storage/references';
import type { Store } from '../../storage/store';
import type { JobKind, NewJob } from '../job-kind';
import { readForTenant } from '../sql/connection';
import { runInBackground } from './background-subject';
import { pack, unpack } from './carried-value';
import { type ChartState, chartStatesOf, routeOf } from './state-routes';

export const BACKGROUND = 'background';

export const backgroundHooks = (from: Flowstate | undefined, to: Flowstate): readonly CompiledHook[] =>
  crossingOf(from, to).background;

export interface BackgroundPayload {
  readonly action: string | null;
  readonly from: State | null;
  readonly note: string | undefined;
  /** `by` and `input`, packed. */
  readonly call: string;
}

/** One job runs all the hooks of a move, as they are promised to run in order. */
export function backgroundJob(store: Store, { binding }: Change, move: StoredMove): NewJob {
  const { chart, action, from, to, by, input, note } = move;
  const call = pack(store.references, binding.model.workchart?.owners ?? [], { by, input });
  return {
    kind: BACKGROUND,
    route: routeOf({ binding, chart, state: to }),
    name: String(to.name),
    tag: BACKGROUND,
    payload: { action, from, note, call } satisfies BackgroundPayload,
  };
}

async function readCall(
  store: Store,
  { binding }: ChartState,
  json: string,
  tenant: string | null,
): Promise<{ by?: unknown; input?: unknown }> {
  const owners = binding.model.workchart?.owners ?? [];
  const wanted: Wanted[] = [];
  const plain = unpack(json, (ref) => wanted.push({ ...ref, owners })) as object;
  if (wanted.length === 0) return plain;
  const resolve = await readForTenant(store, tenant, (runner) => store.references.load(runner, wanted));
  return unpack(json, (ref) => resolve({ ...ref, owners })) as object;
}

export function backgroundKind(store: Store): JobKind<BackgroundPayload> {
  const chartStates = new Map(
    chartStatesOf(store.catalog.bindings)
      .filter(({ state }) => state.index >= 0 && backgroundHooks(undefined, state).length > 0)
      .map((chartState) => [routeOf(chartState), chartState]),
  );
  return {
    name: BACKGROUND,
    routes: () => chartStates.keys(),
    async run(job) {
      const chartState = chartStates.get(job.route) as ChartState;
      const { chart, state } = chartState;
      const { action, from, note, call } = job.payload;
      const { by, input } = await readCall(store, chartState, call, job.tenant);
      const hooksIn = (own: Chart | undefined): readonly CompiledHook[] => {
        const to = own?.stateByValue.get(state.name);
        return to ? backgroundHooks(own?.stateByValue.get(from), to) : [];
      };
      await runInBackground(store, job, chart.className, (entity, context) => {
        // The row may be of another class by now, with hooks of its own.
        const own = hooksIn(
          store.catalog.find(entity.constructor)?.model.charts.find(({ name }) => name === chart.name),
        );
        const transition = { id: job.id, action, from, to: state.name, by, input, note, ...context };
        return runHooks(own.length > 0 ? own : hooksIn(chart), entity, transition);
      });
    },
  };
}
