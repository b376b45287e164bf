import type { OperationId, Registry } from '../registry';

/** Any worker may be able to run a stored definition, and finds out by loading it. */
const STORED = 'stored';

/** Says which workers can take a run's jobs. */
export function routeOf({ operation, version, origin }: OperationId): string {
  return origin === 'stored' ? STORED : `${operation}@${version}`;
}

export function runRoutes(registry: Registry): string[] {
  return [STORED, ...registry.all().map(routeOf)];
}

/** A schedule launches the highest version that its worker has, so its route names none. */
export function scheduleRouteOf({ operation, origin }: OperationId): string {
  return origin === 'stored' ? STORED : `${operation}@`;
}

export function scheduleRoutes(registry: Registry): string[] {
  return [STORED, ...registry.all().map(scheduleRouteOf)];
}
