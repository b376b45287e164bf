import type { DataSource } from 'typeorm';
import { InvalidArgument } from '../errors';
import { checkOptions } from '../flowchart/check-options';
import { validationFault } from '../flowchart/validation/options-fault';
import { dialectFor } from '../storage/dialects/dialect-for';
import { instantOf } from '../storage/history/timeline';
import { deleteInPages, pruneHistory } from '../storage/reading/prune';
import { followEdits } from '../storage/saving/follow-edits';
import type { Store } from '../storage/store';
import { flowchartEntities } from '../storage/tables/flowchart-entities';
import { requestSchema } from '../storage/tables/request-table';
import { checkInternals } from '../storage/typeorm/self-check';
import { DataSourceWrapper } from '../storage/typeorm/wrap-data-source';
import { followRepairs } from '../upkeep/reconcile';
import { coreCalls } from './core-calls';
import type { Flow, FlowOptions } from './flow';
import { connectJobs } from './jobs';
import { connectOperations } from './operations';
import { attachStore, connectedStores } from './store-of';
import { connectWork } from './work';

const connected = new WeakMap<DataSource, Promise<Flow>>();

/** The calls that initialise their data source. Meanwhile a migration of `migrationsRun` may connect it for itself. */
const initialising = new WeakMap<DataSource, Promise<Flow>>();

const OPTIONS: Record<keyof FlowOptions, true> = {
  clock: true,
  manager: true,
  onError: true,
  services: true,
  scrubKeys: true,
  prepare: true,
  validation: true,
  tenant: true,
  inTenant: true,
  jobs: true,
  groups: true,
  members: true,
  operations: true,
  participants: true,
  commands: true,
};

function checkArguments(dataSource: DataSource, options: FlowOptions): void {
  if (typeof (dataSource as Partial<DataSource> | undefined)?.initialize !== 'function') {
    throw new InvalidArgument('connectFlowchart needs a TypeORM DataSource as its first argument.');
  }
  dialectFor(dataSource.options.type);
  checkOptions('connectFlowchart', options, Object.keys(OPTIONS));
  for (const name of ['clock', 'manager', 'onError', 'inTenant'] as const) {
    if (options[name] === undefined || typeof options[name] === 'function') continue;
    throw new InvalidArgument(`The "${name}" option of connectFlowchart must be a function.`);
  }
  const fault = validationFault(options.validation);
  if (fault) throw new InvalidArgument(`The "validation" option of connectFlowchart ${fault}`);
  if (options.prepare !== undefined && typeof options.prepare !== 'boolean')
    throw new InvalidArgument('The "prepare" option of connectFlowchart must be true or false.');
  if (options.tenant === undefined ? options.inTenant : typeof options.tenant !== 'string')
    throw new InvalidArgument(
      'The "tenant" option of connectFlowchart must name the column that holds the tenant, such as "tenantId".',
    );
}

function checkUnconnected(dataSource: DataSource): void {
  if (connected.has(dataSource) || (initialising.has(dataSource) && !dataSource.isInitialized)) {
    throw new InvalidArgument('This data source is connected already. Share its flow, or close that first.');
  }
}

function register(store: Store): () => void {
  const models = store.catalog.bindings.map(({ model }) => model);
  for (const model of models) {
    // A class that an EntitySchema describes has no decorator to tell by.
    model.isEntity = true;
    model.connections.push(store);
  }
  connectedStores.add(store);
  return () => {
    connectedStores.delete(store);
    for (const { connections } of models) connections.splice(connections.indexOf(store), 1);
  };
}

async function assemble(dataSource: DataSource, options: FlowOptions): Promise<Flow> {
  const wrapper = new DataSourceWrapper(dataSource, options);
  const { store } = wrapper;
  for (const schema of flowchartEntities) store.table(schema);
  await store.catalog.findViews();
  const jobs = connectJobs(store, options);
  const work = connectWork(store, options);
  const operations = connectOperations(store, options);
  // These are registered last, so that automatic moves see what the other extensions have stored.
  store.extensions.push(followRepairs, followEdits(store));
  const unregister = register(store);

  let closing: Promise<void> | undefined;
  const close = async (): Promise<void> => {
    try {
      for (const part of [jobs, operations, work]) await part.close?.();
    } finally {
      unregister();
      wrapper.undo();
      connected.delete(dataSource);
    }
  };
  const core = coreCalls(store);
  const flow: Flow = {
    ...core,
    ...jobs.api,
    ...work.api,
    ...operations.api,
    async reconcile(type, given = {}) {
      const counts = await core.reconcile(type, given);
      const { where, dryRun, manager, signal } = given;
      if (store.catalog.require(type).tenant && where === undefined && !dryRun)
        await operations.fillTenants({ tenant: store.tenancy.read(given), manager, signal });
      return counts;
    },
    async prune(given) {
      const before = instantOf('before', (given as Partial<typeof given> | undefined)?.before);
      const scope = { before, tenant: store.tenancy.read(given) };
      // The console's idempotency keys belong to no tenant.
      if (scope.tenant === undefined)
        await deleteInPages(store, store.table(requestSchema), '{createdAt} < ?', [before]);
      const runs = (await operations.prune?.(scope)) ?? 0;
      return {
        history: await pruneHistory(store, scope),
        work: (await work.prune?.(scope)) ?? 0,
        jobs: (await jobs.prune?.(scope)) ?? 0,
        runs,
      };
    },
    close: () => (closing ??= close()),
  };
  wrapper.apply(() => flow.close());
  attachStore(flow, store);
  return flow;
}

async function connect(dataSource: DataSource, options: FlowOptions): Promise<Flow> {
  checkUnconnected(dataSource);
  const connecting = checkInternals(dataSource).then(() => assemble(dataSource, options));
  connected.set(dataSource, connecting);
  try {
    return await connecting;
  } catch (error) {
    connected.delete(dataSource);
    throw error;
  }
}

async function initialiseAndConnect(dataSource: DataSource, options: FlowOptions): Promise<Flow> {
  try {
    await dataSource.initialize();
    return await connect(dataSource, options);
  } catch (error) {
    // An open pool would keep the process from ending on this error.
    if (dataSource.isInitialized) await dataSource.destroy();
    throw error;
  }
}

/** The flow of a data source that is connected, or on its way to be. */
export function flowOf(dataSource: DataSource): Promise<Flow> | undefined {
  return initialising.get(dataSource) ?? connected.get(dataSource);
}

/**
 * Connects the charts of a data source's entities to it, and initialises it if need be.
 *
 * @example
 * const dataSource = new DataSource({ type: 'postgres', entities: [Order, User, ...flowchartEntities] });
 * const flow = await connectFlowchart(dataSource);
 *
 * @example
 * await connectFlowchart<FlowServices>(dataSource, { services: { mailer } }); // The compiler checks the services.
 */
export async function connectFlowchart<Services extends object = object>(
  dataSource: DataSource,
  options: FlowOptions<NoInfer<Services>> = {},
): Promise<Flow> {
  checkArguments(dataSource, options);
  if (dataSource.isInitialized) return await connect(dataSource, options);
  checkUnconnected(dataSource);
  const connecting = initialiseAndConnect(dataSource, options);
  initialising.set(dataSource, connecting);
  return await connecting.finally(() => initialising.delete(dataSource));
}
