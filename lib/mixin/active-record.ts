import { NotConnected } from '../errors';
import { entityStateOf } from './entity-state';
import { persistence } from './persistence';

interface ActiveRecord {
  save(...args: unknown[]): Promise<unknown>;
  reload(): Promise<void>;
}

/** Teaches the `save` and `reload` of TypeORM's `BaseEntity` about moves and work that are only in memory. */
export function extendActiveRecord(prototype: object, inherited: Partial<ActiveRecord>): void {
  if (typeof inherited.save !== 'function' || typeof inherited.reload !== 'function') return;
  const base = inherited as ActiveRecord;
  const overrides: ActiveRecord = {
    save(...args) {
      const { model, unsaved } = entityStateOf(this);
      if (!unsaved || !model.isEntity || model.connections.length > 0) return base.save.apply(this, args);
      const cause = `${model.name} is on no connected data source, so saving it would lose its history and work.`;
      return Promise.reject(new NotConnected(cause, model.name));
    },
    reload() {
      return persistence().reload(this, () => base.reload.call(this));
    },
  };
  for (const [name, value] of Object.entries(overrides) as [string, unknown][]) {
    Object.defineProperty(prototype, name, { value, writable: true, configurable: true });
  }
}
