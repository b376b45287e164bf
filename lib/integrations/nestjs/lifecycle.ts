import type {
  OnApplicationBootstrap,
  OnApplicationShutdown,
  OnModuleDestroy,
  OnModuleInit,
} from '@nestjs/common';
import type { ModuleRef } from '@nestjs/core';
import type { JobWorker } from '../../jobs/worker-types';
import type { Flow } from '../../runtime/flow';
import type { FlowchartModuleOptions } from './options';
import { checkServices } from './provided-services';

/** The worker stops as shutdown begins. The flow stays until the last request is answered. */
export class Lifecycle
  implements OnModuleInit, OnApplicationBootstrap, OnModuleDestroy, OnApplicationShutdown
{
  private worker: JobWorker | undefined;

  constructor(
    private readonly flow: Flow,
    private readonly options: FlowchartModuleOptions,
    private readonly moduleRef: ModuleRef,
  ) {}

  onModuleInit(): void {
    checkServices(this.options.services, this.moduleRef);
  }

  onApplicationBootstrap(): void {
    const { worker = true } = this.options;
    if (worker !== false) this.worker = this.flow.startWorker(worker === true ? {} : worker);
  }

  async onModuleDestroy(): Promise<void> {
    await this.worker?.stop();
  }

  async onApplicationShutdown(): Promise<void> {
    await this.flow.close();
  }
}
