import type { EntityManager } from 'typeorm';
import type { StoredMove } from '../changes/change';
import type { Store } from '../store';

/** The `transition` for code that runs once its move is stored, and so cannot chain another. */
export function pastTransition(
  { services }: Store,
  { action, from, to, by, input, note }: StoredMove,
  manager: EntityManager,
  next: (action: string) => never,
): object {
  return { action, from, to: to.name, by, input, note, manager, services, next };
}
