import type { Command } from 'commander';
import type { DataSource } from 'typeorm';
import type * as Library from '../../index';
import type * as Connecting from '../../runtime/connect-flowchart';
import type { Flow } from '../../runtime/flow';
import { storeOf } from '../../runtime/store-of';
import { CommandFailure, failure } from '../command-failure';
import { globalsOf } from '../options';
import { printJson } from '../output/print';
import { reportError } from '../output/report-error';
import { type Application, loadApplication } from './application';

/** Loaded on demand, as TypeORM takes longer to load than `--help` should. */
export const library = (): typeof Library => module.require('../../index') as typeof Library;

async function hasTables(dataSource: DataSource): Promise<boolean> {
  const [history] = library().flowchartEntities;
  // Connecting says what to do about a data source that lacks the entities.
  if (!history || !dataSource.hasMetadata(history)) return true;
  const runner = dataSource.createQueryRunner();
  return await runner.hasTable(dataSource.getMetadata(history).tablePath).finally(() => runner.release());
}

/** Looking at a database must not change its schema, so only one without the library's tables is set up. */
async function initialize(dataSource: DataSource, file: string): Promise<void> {
  const { synchronize, migrationsRun } = dataSource.options;
  dataSource.setOptions({ synchronize: false, migrationsRun: false, dropSchema: false, logging: [] });
  await dataSource.initialize().catch((error: unknown) => {
    throw failure(`Cannot open the data source of ${file}`, error);
  });
  if (await hasTables(dataSource)) return;
  if (migrationsRun) await dataSource.runMigrations();
  if (synchronize) await dataSource.synchronize();
  if (await hasTables(dataSource)) return;
  throw new CommandFailure(`The database of ${file} has no flowchart tables. Run your migrations first.`);
}

async function connect(application: Application, command: Command): Promise<Flow> {
  const { file, dataSource, operations } = application;
  if (!dataSource)
    throw new CommandFailure(`${file} exports no DataSource and no flow. Export one, or a promise of one.`);
  const { flowOf } = module.require('../../runtime/connect-flowchart') as typeof Connecting;
  const flow = application.flow ?? (await flowOf(dataSource));
  if (flow) return flow;
  if (!dataSource.isInitialized) await initialize(dataSource, file);
  const onError = (error: unknown): void => reportError(error, globalsOf(command));
  return await library().connectFlowchart(dataSource, { operations, onError });
}

function checkSameCopy(flow: Flow): void {
  try {
    storeOf(flow);
  } catch {
    throw new CommandFailure(
      "This flow is from another copy of typeorm-flowchart. Run the project's own: npx flowchart",
    );
  }
}

/** Gives `work` the application's flow, and closes it and its data source afterwards. */
export async function useFlow<T>(
  command: Command,
  work: (flow: Flow, application: Application) => Promise<T>,
  loaded?: Application,
): Promise<T> {
  const application = loaded ?? (await loadApplication(command));
  const flow = await connect(application, command);
  try {
    checkSameCopy(flow);
    return await work(flow, application);
  } finally {
    await flow.close();
    if (flow.dataSource.isInitialized) await flow.dataSource.destroy();
  }
}

/** The whole of a command that asks one thing, and prints the answer as JSON or for people. */
export async function answer<T>(
  command: Command,
  ask: (flow: Flow) => Promise<T>,
  print: (result: T) => void,
): Promise<void> {
  const result = await useFlow(command, ask);
  if (globalsOf(command).json) printJson(result);
  else print(result);
}
