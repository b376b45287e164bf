import type { Command } from 'commander';
import type { DataSource } from 'typeorm';
import type { AnyClass } from '../../flowchart/names';
import { isCharted } from '../../mixin/model';
import { type AnyOperation, isOperation } from '../../operations/is-operation';
import type { Flow } from '../../runtime/flow';
import { CommandFailure, failure } from '../command-failure';
import { globalsOf, misuse } from '../options';
import { loadModule } from './load-module';

/** What the module of `-d` exports. */
export interface Application {
  readonly file: string;
  readonly exports: Readonly<Record<string, unknown>>;
  readonly flow: Flow | undefined;
  readonly dataSource: DataSource | undefined;
  readonly classes: readonly AnyClass[];
  readonly operations: readonly AnyOperation[];
}

const fieldsOf = (value: unknown): Readonly<Record<string, unknown>> =>
  Object(value) as Record<string, unknown>;

const isFlow = (value: unknown): value is Flow => typeof fieldsOf(value).countByState === 'function';

/** TypeORM's own test, which also passes a data source from another copy of it. */
const isDataSource = (value: unknown): value is DataSource =>
  fieldsOf(value)['@instanceof'] === Symbol.for('DataSource');

function theOnly<T>(file: string, found: readonly T[], noun: string): T | undefined {
  if (found.length <= 1) return found[0];
  throw new CommandFailure(`${file} exports ${found.length} ${noun}. Name a module that exports only one.`);
}

/** What an application logs goes to stderr from here on, so that it cannot spoil a command's output. */
export function divertLogs(): void {
  for (const method of ['log', 'info', 'debug'] as const)
    console[method] = (...parts: unknown[]) => console.error(...parts);
}

export async function loadApplication(command: Command): Promise<Application> {
  const file =
    globalsOf(command).dataSource ??
    misuse('Name the module that exports your DataSource or flow: -d src/data-source.ts');
  divertLogs();
  const loaded = await loadModule(file);
  const exports = fieldsOf(loaded);
  const whole = isFlow(loaded) || isDataSource(loaded);
  const settled = await Promise.all(whole ? [loaded] : [loaded, ...Object.values(exports)]).catch(
    (error: unknown) => {
      throw failure(`Cannot load ${file}`, error);
    },
  );
  const values = [...new Set(settled)];
  const flow = theOnly(file, values.filter(isFlow), 'flows');
  return {
    file,
    exports,
    flow,
    dataSource: flow?.dataSource ?? theOnly(file, values.filter(isDataSource), 'data sources'),
    classes: values.filter(isCharted),
    operations: values.filter(isOperation),
  };
}
