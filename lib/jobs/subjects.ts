import type { Binding } from '../storage/binding';

/** Names a class in a route. Classes that share a table have charts of their own, and a worker may lack one. */
export function classRoute({ key, metadata }: Binding): string {
  return JSON.stringify(
    metadata.parentEntityMetadata && metadata.discriminatorValue ? [key, metadata.discriminatorValue] : [key],
  );
}
