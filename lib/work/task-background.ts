import { runHooks } from '../flowchart/run-hooks';
import { BACKGROUND } from '../jobs/charts/background-kind';
import { runInBackground } from '../jobs/charts/background-subject';
import type { JobKind } from '../jobs/job-kind';
import { jobsOf } from '../jobs/jobs-of';
import { readForTenant } from '../jobs/sql/connection';
import { classRoute } from '../jobs/subjects';
import type { Binding } from '../storage/binding';
import type { Change, WrittenTask } from '../storage/changes/change';
import type { ChangeSet } from '../storage/changes/change-set';
import type { Ref } from '../storage/references';
import type { Store } from '../storage/store';
import type { Delegate } from '../workchart/compiled-workchart';
import { lastOwner, type WorkStatus } from '../workchart/task';

export const TASK_BACKGROUND = 'taskBackground';

/** The item as it was at that moment. */
interface Payload {
  readonly id: string;
  readonly status: WorkStatus;
  readonly owner: Ref | null;
  readonly group: string | null;
}

export const taskRoute = (binding: Binding, delegate: string): string =>
  JSON.stringify([classRoute(binding), delegate]);

function isNews({ before, after }: WrittenTask): boolean {
  if (before?.status !== after.status || before.trace.length !== after.trace.length) return true;
  return after.status === 'offered' && before.group !== after.group;
}

/** Adds a job for each item with a `background` hook that has opened, changed hands or ended. */
export function scheduleTaskHooks(
  store: Store,
  change: Change,
  set: ChangeSet,
  written: readonly WrittenTask[],
): void {
  const { binding, kind, cause, work } = change;
  const { delegates, owners } = binding.model.rules;
  for (const task of kind === 'remove' || cause === 'repair' ? [] : written) {
    const { id, delegate, status, group } = task.after;
    // The work that an earlier row with this key has left is not this entity's.
    if (!delegates.get(delegate)?.background.length || !isNews(task) || !work?.editor.tasks.find(id))
      continue;
    const person = lastOwner(task.after);
    const payload: Payload = { id, status, group, owner: person && store.references.ofOwner(owners, person) };
    const job = {
      kind: TASK_BACKGROUND,
      route: taskRoute(binding, delegate),
      name: delegate,
      tag: BACKGROUND,
      payload,
    };
    jobsOf(store).addFor(set, change, [job]);
  }
}

export function taskBackgroundKind(store: Store): JobKind<Payload> {
  const routes = new Map(
    store.catalog.bindings.flatMap((binding) =>
      [...binding.model.rules.delegates.values()]
        .filter(({ background }) => background.length > 0)
        .map((delegate) => [taskRoute(binding, delegate.name), { binding, delegate }] as const),
    ),
  );
  return {
    name: TASK_BACKGROUND,
    inOrder: true,
    routes: () => routes.keys(),
    async run(job) {
      const { binding, delegate } = routes.get(job.route) as { binding: Binding; delegate: Delegate };
      const { name, rules } = binding.model;
      const wanted = job.payload.owner && { ...job.payload.owner, owners: rules.owners };
      const owner =
        wanted &&
        (await readForTenant(store, job.tenant, (runner) => store.references.load(runner, [wanted])))(wanted);
      await runInBackground(store, job, name, (entity, context) =>
        runHooks(delegate.background, entity, {
          ...job.payload,
          owner,
          delegate: delegate.name,
          jobId: job.id,
          ...context,
        }),
      );
    },
  };
}
