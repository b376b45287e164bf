import { type DynamicModule, Logger, Module, type Provider } from '@nestjs/common';
import { APP_FILTER, ModuleRef } from '@nestjs/core';
import { getDataSourceToken } from '@nestjs/typeorm';
import type { DataSource } from 'typeorm';
import { connectFlowchart, type Flow, InvalidArgument } from '../../index';
import { FlowchartExceptionFilter } from './exception-filter';
import { getFlowToken } from './flow-token';
import { Lifecycle } from './lifecycle';
import type {
  FlowchartModuleAsyncOptions,
  FlowchartModuleOptions,
  FlowchartOptionsFactory,
  Placement,
} from './options';
import { providedServices } from './provided-services';

const OPTIONS = Symbol('FlowchartModuleOptions');

function optionsProviders(options: FlowchartModuleAsyncOptions): Provider[] {
  if ('useFactory' in options)
    return [{ provide: OPTIONS, useFactory: options.useFactory, inject: options.inject }];
  const useFactory = (factory: FlowchartOptionsFactory): unknown => factory.createFlowchartOptions();
  if ('useClass' in options)
    return [options.useClass, { provide: OPTIONS, useFactory, inject: [options.useClass] }];
  if ('useExisting' in options) return [{ provide: OPTIONS, useFactory, inject: [options.useExisting] }];
  throw new InvalidArgument(
    'FlowchartModule.forRootAsync needs one of "useFactory", "useClass" and "useExisting".',
  );
}

function connect(dataSource: DataSource, given: FlowchartModuleOptions, moduleRef: ModuleRef): Promise<Flow> {
  const { worker: _worker, services, onError, ...options } = given;
  const misplaced = ['dataSource', 'filter'].find((name) => name in options);
  if (misplaced) {
    throw new InvalidArgument(
      `Nest needs "${misplaced}" before the factory runs. Give it to forRootAsync itself.`,
    );
  }
  const logger = new Logger('Flowchart');
  return connectFlowchart(dataSource, {
    ...options,
    services: providedServices(services, moduleRef),
    onError: onError ?? ((error): void => logger.error(error, (error as Error | undefined)?.stack)),
  });
}

/**
 * Connects the charts to the data source of `TypeOrmModule`, and runs a worker while the application runs.
 *
 * @example
 * imports: [TypeOrmModule.forRoot(options), FlowchartModule.forRoot({ services: { mailer: Mailer } })]
 */
@Module({})
export class FlowchartModule {
  static forRoot({ dataSource, filter, ...options }: FlowchartModuleOptions & Placement = {}): DynamicModule {
    return FlowchartModule.forRootAsync({ dataSource, filter, useFactory: () => options });
  }

  static forRootAsync(options: FlowchartModuleAsyncOptions): DynamicModule {
    const { dataSource, filter = true, imports = [] } = options;
    const token = getFlowToken(dataSource);
    return {
      module: FlowchartModule,
      global: true,
      imports,
      providers: [
        ...optionsProviders(options),
        { provide: token, useFactory: connect, inject: [getDataSourceToken(dataSource), OPTIONS, ModuleRef] },
        {
          provide: Lifecycle,
          useFactory: (...parts: ConstructorParameters<typeof Lifecycle>) => new Lifecycle(...parts),
          inject: [token, OPTIONS, ModuleRef],
        },
        ...(filter ? [{ provide: APP_FILTER, useClass: FlowchartExceptionFilter }] : []),
      ],
      exports: [token],
    };
  }
}
