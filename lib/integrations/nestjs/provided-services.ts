import type { Type } from '@nestjs/common';
import type { ModuleRef } from '@nestjs/core';
import { InvalidArgument } from '../../errors';

const isClass = (value: unknown): value is Type =>
  typeof value === 'function' && /^class\b/.test(Function.prototype.toString.call(value));

const classesIn = (services: object = {}): [string, Type][] =>
  Object.entries(services).filter((entry): entry is [string, Type] => isClass(entry[1]));

function provide(moduleRef: ModuleRef, name: string, type: Type): unknown {
  try {
    return moduleRef.get(type, { strict: false });
  } catch (cause) {
    throw new InvalidArgument(
      `The service "${name}" of FlowchartModule is the class ${type.name}, and the application has no single ` +
        'instance of it. List it in the "providers" of a module, with the default scope.',
      { cause },
    );
  }
}

/** Providers are looked up on use, so that one of them may itself inject the flow. */
export function providedServices(services: object | undefined, moduleRef: ModuleRef): object | undefined {
  const getters = classesIn(services).map(
    ([name, type]) => [name, { enumerable: true, get: () => provide(moduleRef, name, type) }] as const,
  );
  return getters.length > 0
    ? Object.defineProperties({ ...services }, Object.fromEntries(getters))
    : services;
}

/** Checks the services as the application starts, so that a missing one is not first found by a hook. */
export function checkServices(services: object | undefined, moduleRef: ModuleRef): void {
  for (const [name, type] of classesIn(services)) provide(moduleRef, name, type);
}
