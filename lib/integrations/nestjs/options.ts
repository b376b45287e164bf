import type { FactoryProvider, ModuleMetadata, Type } from '@nestjs/common';
import type { WorkerOptions } from '../../jobs/worker-types';
import type { FlowOptions } from '../../runtime/flow';

/** The options of `connectFlowchart`, and the worker's. In `services`, a class stands for its provider. */
export type FlowchartModuleOptions = FlowOptions & {
  /** The options of `flow.startWorker`, or `false` for a process that runs no jobs. */
  readonly worker?: boolean | WorkerOptions;
};

/** What Nest must know before any factory runs. */
export interface Placement {
  /** The `name` of the data source in `TypeOrmModule`. */
  readonly dataSource?: string;
  /** Registers `FlowchartExceptionFilter` for the whole application. Default: true. */
  readonly filter?: boolean;
}

/** A provider that makes the module's options, for `useClass` or `useExisting`. */
export interface FlowchartOptionsFactory {
  createFlowchartOptions(): FlowchartModuleOptions | Promise<FlowchartModuleOptions>;
}

/** The argument of `FlowchartModule.forRootAsync`, which gets the options from a factory or a provider. */
export type FlowchartModuleAsyncOptions = Placement &
  Pick<ModuleMetadata, 'imports'> &
  (
    | Pick<FactoryProvider<FlowchartModuleOptions>, 'useFactory' | 'inject'>
    | { readonly useClass: Type<FlowchartOptionsFactory> }
    | { readonly useExisting: Type<FlowchartOptionsFactory> }
  );
