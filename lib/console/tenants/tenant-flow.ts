import { chartProblems } from '../../flowchart/chart-problems';
import type { AnyClass } from '../../flowchart/names';
import { fireAndSave } from '../../mixin/fire';
import type { Run } from '../../operations/durable/run-types';
import type { Flow } from '../../runtime/flow';
import { countByState } from '../../storage/reading/count-by-state';
import type { Store } from '../../storage/store';
import { NO_FIGURES } from '../../work/figures';
import type { Work } from '../../work/types';
import { orNotFound, Refusal } from '../http/problem';
import type { TenantRows } from './tenant-rows';

type ItemCall = 'candidates' | 'claim' | 'release' | 'reassign' | 'lend' | 'update' | 'complete';

/** The calls that routes have. One that is added here does not compile until both forms below confine it. */
export interface TenantFlow extends Pick<Flow, 'check' | 'definitions'> {
  readonly work: Pick<Work, 'list' | 'count' | 'counts' | 'report' | 'get' | ItemCall>;
  readonly jobs: Pick<Flow['jobs'], 'list' | 'get' | 'retry' | 'cancel'>;
  readonly runs: Pick<
    Flow['runs'],
    | 'list'
    | 'get'
    | 'history'
    | 'signal'
    | 'pause'
    | 'resume'
    | 'cancel'
    | 'retry'
    | 'schedules'
    | 'operations'
  > & { launch(name: string, input: object | undefined, options: { key?: string }): Promise<Run> };
  countByState(type: AnyClass, chart: string): Promise<Record<string, number>>;
  readonly fire: typeof fireAndSave;
}

const always =
  <T>(answer: T) =>
  (): Promise<T> =>
    Promise.resolve(answer);
const refuse = (reason: string) => (): Promise<never> => Promise.reject(new Refusal('FORBIDDEN', reason));

const [noPage, noList, none] = [always({ items: [], next: null }), always([]), always(null)];
const no = refuse('You have no tenant, so you can change nothing.');

const OF_NO_TENANT: TenantFlow = {
  work: {
    ...{ list: noPage, count: always(0), counts: noList, get: none, candidates: noList },
    ...{ claim: no, release: no, reassign: no, lend: no, update: no, complete: no },
    report: always({ ...NO_FIGURES, periods: [], breakdown: [] }),
  },
  jobs: { list: noPage, get: none, retry: no, cancel: no },
  runs: {
    ...{ list: noPage, get: none, history: noList, schedules: noList, operations: noList },
    ...{ launch: no, signal: no, pause: no, resume: no, cancel: no, retry: no },
  },
  definitions: { list: noPage, get: none, load: no, save: no },
  ...{ check: noList, countByState: always({}), fire: no },
};

function workOfTenant({ work }: Flow, store: Store, rows: TenantRows, tenant: string): TenantFlow['work'] {
  const inTenant = <T>(call: () => Promise<T>): Promise<T> =>
    store.transactions.forTenant(tenant, undefined, call);

  // The option `tenant` would also hide the items of shared classes, which are in the user's inbox.
  const get: Work['get'] = async (id, options) => {
    const item = await inTenant(() => work.get(id, options));
    const binding = item && store.catalog.find(item.subject.constructor);
    return item?.tenant === tenant || (binding && !store.tenancy.covers(binding.key)) ? item : null;
  };
  const onItem =
    <Rest extends unknown[], T>(call: (id: string, ...rest: Rest) => Promise<T>) =>
    async (id: string, ...rest: Rest): Promise<T> => {
      orNotFound('work item', id, await get(id));
      return await inTenant(() => call(id, ...rest));
    };

  return {
    get,
    list: (filter) => work.list({ ...filter, tenant }),
    count: (filter) => work.count({ ...filter, tenant }),
    counts: (options) => work.counts({ ...options, tenant }),
    report: (options) => work.report({ ...options, tenant }),
    candidates: onItem(async (...call) => (await work.candidates(...call)).filter((one) => rows.has(one))),
    claim: onItem(work.claim.bind(work)),
    release: onItem(work.release.bind(work)),
    reassign: onItem(work.reassign.bind(work)),
    lend: onItem(work.lend.bind(work)),
    update: onItem(work.update.bind(work)),
    complete: onItem(work.complete.bind(work)),
  };
}

/** The flow as the tenant of `rows` may use it. */
export function tenantFlow(flow: Flow, store: Store, rows: TenantRows): TenantFlow {
  const { tenant } = rows;
  if (tenant === null) return OF_NO_TENANT;
  const { work, jobs, runs, definitions } = flow;
  const own = tenant === undefined ? {} : { tenant };
  const common: Pick<TenantFlow, 'countByState' | 'fire'> = {
    countByState: (type, chart) => countByState(store, type, { chart, ...own }),
    // The class may be connected to other data sources too.
    fire: (record, action, call) =>
      fireAndSave(record, action, { ...call, manager: flow.dataSource.manager }),
  };
  if (tenant === undefined) return { ...common, work, jobs, runs, definitions, check: () => flow.check() };

  return {
    ...common,
    work: workOfTenant(flow, store, rows, tenant),
    jobs: {
      list: (filter) => jobs.list({ ...filter, tenant }),
      get: (id) => jobs.get(id, own),
      retry: (id) => jobs.retry(id, own),
      cancel: (id) => jobs.cancel(id, own),
    },
    runs: {
      launch: (name, input, options) => runs.launch(name, input, { ...options, tenant }),
      list: (filter) => runs.list({ ...filter, tenant }),
      get: (id) => runs.get(id, own),
      history: (id, options) => runs.history(id, { ...options, tenant }),
      signal: (id, name, payload, options) => runs.signal(id, name, payload, { ...options, tenant }),
      pause: (id) => runs.pause(id, own),
      resume: (id) => runs.resume(id, own),
      cancel: (id) => runs.cancel(id, own),
      retry: (id, options) => runs.retry(id, { ...options, tenant }),
      schedules: () => runs.schedules(own),
      operations: () => runs.operations(),
    },
    definitions: {
      get: (name, version) => definitions.get(name, version),
      list: (filter) => definitions.list(filter),
      load: (name, version) => definitions.load(name, version),
      save: refuse('All tenants share the stored definitions, so no tenant may change them.'),
    },
    // The findings about what is stored count the rows of all tenants, and only an operator can mend them.
    check: () =>
      Promise.resolve(store.catalog.bindings.flatMap(({ model }) => model.charts.flatMap(chartProblems))),
  };
}
