import type { State } from '../../flowchart/names';
import { runHooks } from '../../flowchart/run-hooks';
import type { Change, StoredMove } from '../../storage/changes/change';
import type { Wanted } from '../../storage/references';
import type { RowShape } from '../../storage/rows/row-shape';
import { selectByKey } from '../../storage/rows/select-by-key';
import type { Store } from '../../storage/store';
import type { JobKind, JobSubject, NewJob } from '../job-kind';
import { onOwnConnection } from '../sql/connection';
import { pack, unpack } from './carried-value';
import { type ChartState, chartStatesOf, routeOf } from './state-routes';

export const BACKGROUND = 'background';

interface Payload {
  readonly action: string | null;
  readonly from: State | null;
  readonly note: string | undefined;
  /** `by` and `input`, packed. */
  readonly call: string;
}

/** One job runs all the hooks of a move, as they are promised to run in order. */
export function backgroundJob(store: Store, { binding, id }: Change, move: StoredMove): NewJob {
  const { chart, action, from, to, by, input, note } = move;
  const call = pack(store.references, binding.model.workchart?.owners ?? [], { by, input });
  return {
    kind: BACKGROUND,
    route: routeOf({ binding, chart, state: to }),
    name: String(to.name),
    subject: { type: binding.key, id },
    tag: BACKGROUND,
    payload: { action, from, note, call } satisfies Payload,
  };
}

async function readCall(
  store: Store,
  { binding }: ChartState,
  json: string,
): Promise<{ by?: unknown; input?: unknown }> {
  const owners = binding.model.workchart?.owners ?? [];
  const wanted: Wanted[] = [];
  const plain = unpack(json, (ref) => wanted.push({ ...ref, owners })) as object;
  if (wanted.length === 0) return plain;
  const resolve = await onOwnConnection(store, (runner) => store.references.load(runner, wanted));
  return unpack(json, (ref) => resolve({ ...ref, owners })) as object;
}

export function backgroundKind(store: Store): JobKind<Payload> {
  const chartStates = new Map(
    chartStatesOf(store.catalog.bindings)
      .filter(({ state }) => state.background.length > 0)
      .map((chartState) => [routeOf(chartState), chartState]),
  );
  return {
    name: BACKGROUND,
    routes: () => chartStates.keys(),
    async run(job) {
      const chartState = chartStates.get(job.route) as ChartState;
      const { binding, chart, state } = chartState;
      const { action, from, note, call } = job.payload;
      // Read outside the job's transaction, which a hook that only calls a service then never opens.
      const { by, input } = await readCall(store, chartState, call);
      const [entity] = await onOwnConnection(store, async ({ manager }) =>
        (
          await selectByKey(manager, store.catalog.subjectShape(binding.key) as RowShape, [
            (job.subject as JobSubject).id,
          ])
        ).values(),
      );
      await job.commit(async ({ manager }) => {
        if (!entity)
          return { skipped: [{ code: 'NOT_FOUND', message: `This ${chart.className} was deleted.` }] };
        const { id, attempt, signal } = job;
        const { services } = store;
        const transition = {
          id,
          action,
          from,
          to: state.name,
          by,
          input,
          note,
          manager,
          services,
          attempt,
          signal,
        };
        // The row may be of another class by now, with hooks of its own.
        const own = store.catalog
          .find(entity.constructor)
          ?.model.charts.find(({ name }) => name === chart.name);
        const hooks = own?.stateByValue.get(state.name)?.background;
        return await runHooks(hooks?.length ? hooks : state.background, entity, transition);
      });
    },
  };
}
