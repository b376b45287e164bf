import type { EntityManager } from 'typeorm';
import { InvalidArgument } from '../errors';
import type { OneOrMany } from '../flowchart/options';
import { giveWay, isHeldUp } from '../jobs/give-way';
import { jobsOf } from '../jobs/jobs-of';
import { classRoute } from '../jobs/subjects';
import type { Store } from '../storage/store';
import type { TenantKey } from '../storage/tenancy';
import { type EscalationPayload, ESCALATION, scheduleEscalations } from '../work/escalation-jobs';
import { allocate, storeRotations } from '../work/allocate';
import { candidates } from '../work/candidates';
import { claim, claimNext } from '../work/claim';
import { complete } from '../work/complete';
import { counts } from '../work/counts';
import { escalate } from '../work/escalate';
import { followTenant } from '../work/follow-tenant';
import { inTenants } from '../work/in-tenant';
import { count, get, list } from '../work/list';
import { passingOn } from '../work/pass-on';
import { pruneWork } from '../work/prune';
import { report } from '../work/report';
import { OwnerDirectory, type SharedQuestions } from '../work/owner-directory';
import { stranded } from '../work/stranded';
import { SubjectTypes } from '../work/subject-types';
import { scheduleTaskHooks, taskBackgroundKind } from '../work/task-background';
import type { Work } from '../work/types';
import { update } from '../work/update';
import type { WorkContext } from '../work/work-context';
import type { Answer } from '../workchart/options';
import { learnKey } from '../workchart/owners';
import type { Part } from './part';

export interface WorkOptions {
  /** Which queues a person sees, for runs and for classes with no `groups` of their own. */
  groups?(person: object, manager: EntityManager): Answer<OneOrMany<string>>;
  /** Who can be given a queue's work, for runs and for classes with no `members` of their own. */
  members?(group: string, manager: EntityManager, tenant?: TenantKey): Answer<readonly object[]>;
}

export interface WorkApi {
  readonly work: Work;
}

export type WorkEvents = object;

function readQuestions(options: WorkOptions): SharedQuestions {
  const { groups, members } = options as Record<string, unknown>;
  for (const [name, value] of Object.entries({ groups, members })) {
    if (value !== undefined && typeof value !== 'function')
      throw new InvalidArgument(`The "${name}" option of connectFlowchart must be a function.`);
  }
  return { groups, members } as SharedQuestions;
}

/** Registers allocation and escalation with every save, and the escalation jobs with the workers. */
function follow(workContext: WorkContext): void {
  const { store, types } = workContext;
  for (const { model } of types.classes.flatMap(({ workchart }) => workchart.owners)) {
    const { key } = store.catalog.shapeOf(store.dataSource.getMetadata(model()));
    const ofId = (id: unknown): unknown => {
      const holder = key.columns.length === 1 ? (key.columns[0]?.createValueMap(id) as object) : id;
      return typeof holder === 'object' && holder ? key.of(holder) : undefined;
    };
    learnKey(model(), { of: (owner) => key.of(owner), ofId });
  }
  store.extensions.push({
    // It has a part only where tasks change, which storage follows by itself.
    follows: () => false,
    followsMove: () => false,
    read: (transaction, changes) => allocate(workContext, transaction, changes),
    compute(change, set, written) {
      storeRotations(change, set);
      scheduleEscalations(store, change, set, written);
      scheduleTaskHooks(store, change, set, written);
    },
  });
  if (store.tenancy.isOn) store.extensions.push(followTenant(store));
  jobsOf(store).register(taskBackgroundKind(store));
  const routes = types.classes
    .filter(({ workchart }) =>
      [...workchart.delegates.values()].some(({ escalations }) => escalations.goal ?? escalations.deadline),
    )
    .map(({ binding }) => classRoute(binding));
  jobsOf(store).register<EscalationPayload>({
    name: ESCALATION,
    routes: () => routes,
    inOrder: true,
    async run(job) {
      if (await isHeldUp(store, job)) return await giveWay(store, job);
      await job.commit((transaction) => escalate(workContext, job, transaction));
    },
  });
}

const directories = new WeakMap<Store, OwnerDirectory>();

export const directoryOf = (store: Store): OwnerDirectory => directories.get(store) as OwnerDirectory;

export function connectWork(store: Store, options: WorkOptions): Part<WorkApi> {
  const types = new SubjectTypes(store);
  const directory = new OwnerDirectory(store, types, readQuestions(options));
  const workContext: WorkContext = { store, types, directory, beingClaimed: new Set() };
  follow(workContext);
  directories.set(store, directory);
  const work: Work = {
    list: list.bind(null, workContext) as Work['list'],
    count: count.bind(null, workContext),
    get: get.bind(null, workContext),
    candidates: candidates.bind(null, workContext),
    claim: claim.bind(null, workContext),
    claimNext: claimNext.bind(null, workContext) as Work['claimNext'],
    ...passingOn(workContext),
    update: update.bind(null, workContext),
    stranded: stranded.bind(null, workContext) as Work['stranded'],
    complete: complete.bind(null, workContext),
    counts: counts.bind(null, workContext) as Work['counts'],
    report: report.bind(null, workContext) as Work['report'],
  };
  return { api: { work: inTenants(workContext, work) }, prune: (scope) => pruneWork(workContext, scope) };
}
