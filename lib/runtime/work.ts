import type { EntityManager } from 'typeorm';
import { InvalidArgument } from '../errors';
import type { OneOrMany } from '../flowchart/options';
import { giveWay, isHeldUp } from '../jobs/give-way';
import { jobsOf } from '../jobs/jobs-of';
import { classRoute } from '../jobs/subjects';
import type { Store } from '../storage/store';
import { type Alarm, ESCALATION, setAlarms } from '../work/alarms';
import { allocate } from '../work/allocate';
import { candidates } from '../work/candidates';
import { claim, claimNext } from '../work/claim';
import { complete } from '../work/complete';
import { counts } from '../work/counts';
import { escalate } from '../work/escalate';
import { get, list } from '../work/list';
import { passingOn } from '../work/pass-on';
import { sortPausedLast } from '../work/paused-last';
import { pruneWork } from '../work/prune';
import { report } from '../work/report';
import { Roster, type SharedQuestions } from '../work/roster';
import { SubjectTypes } from '../work/subject-types';
import type { Work } from '../work/types';
import type { Workplace } from '../work/workplace';
import type { Answer } from '../workchart/options';
import { learnKey } from '../workchart/owners';
import type { Part } from './part';

export interface WorkOptions {
  /** Which queues a person sees, for runs and for classes with no `groups` of their own. */
  groups?(person: object, manager: EntityManager): Answer<OneOrMany<string>>;
  /** Who can be given a queue's work, for the same. */
  members?(group: string, manager: EntityManager): Answer<readonly object[]>;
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

/** Has saves allocate and set alarms, and workers escalate. */
function follow(workplace: Workplace): void {
  const { store, types } = workplace;
  for (const { model } of types.classes.flatMap(({ workchart }) => workchart.owners)) {
    const { key } = store.catalog.shapeOf(store.dataSource.getMetadata(model()));
    learnKey(model(), (owner) => key.of(owner));
  }
  store.extensions.push({
    beforeWork: (subject, ledger) => allocate(workplace, subject, ledger),
    async afterWork(subject, written) {
      await sortPausedLast(store, subject, written);
      await setAlarms(store, subject, written);
    },
  });
  const routes = types.classes
    .filter(({ workchart }) =>
      [...workchart.delegates.values()].some(({ escalations }) => escalations.goal ?? escalations.deadline),
    )
    .map(({ binding }) => classRoute(binding));
  jobsOf(store).register<Alarm>({
    name: ESCALATION,
    routes: () => routes,
    inOrder: true,
    async run(job) {
      if (await isHeldUp(store, job)) return await giveWay(store, job);
      await job.commit((transaction) => escalate(workplace, job, transaction));
    },
  });
}

export function connectWork(store: Store, options: WorkOptions): Part<WorkApi> {
  const types = new SubjectTypes(store);
  const roster = new Roster(store, types, readQuestions(options));
  const workplace: Workplace = { store, types, roster, sought: new Set() };
  follow(workplace);
  const work: Work = {
    list: list.bind(null, workplace) as Work['list'],
    get: get.bind(null, workplace),
    candidates: candidates.bind(null, workplace),
    claim: claim.bind(null, workplace),
    claimNext: claimNext.bind(null, workplace) as Work['claimNext'],
    ...passingOn(workplace),
    complete: complete.bind(null, workplace),
    counts: counts.bind(null, workplace) as Work['counts'],
    report: report.bind(null, workplace) as Work['report'],
  };
  return { api: { work }, prune: (before) => pruneWork(workplace, before) };
}
