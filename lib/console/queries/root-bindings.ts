import type { Binding } from '../../storage/binding';
import type { Store } from '../../storage/store';

/** The charted classes, less those whose rows are in the table of another under single-table inheritance. */
export function rootBindings({ catalog: { bindings } }: Pick<Store, 'catalog'>): Binding[] {
  return bindings.filter(
    ({ key, model }) =>
      !bindings.some((other) => other.key === key && model.type.prototype instanceof other.model.type),
  );
}
