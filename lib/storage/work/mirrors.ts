import { InvalidDefinition } from '../../errors';
import { isRecord } from '../../flowchart/is-object';
import { isCharted, modelOf } from '../../mixin/model';
import type { CompiledWorkchart } from '../../workchart/compiled-workchart';
import type { TaskList } from '../../workchart/task-list';
import { currentOwners } from '../../workchart/tree';
import type { Binding, Mirror } from '../binding';
import type { Change } from '../changes/change';
import { rootOf } from '../rows/column';
import type { ColumnField } from '../rows/row-shape';
import type { Store } from '../store';

export function mirrorValue(
  store: Store,
  binding: Binding,
  { side, isJson }: Mirror,
  tasks: TaskList,
): unknown {
  const workchart = binding.model.workchart as CompiledWorkchart;
  const idOf = (owner: object): unknown => {
    const { type, id } = store.references.ofOwner(workchart.owners, owner);
    return store.references.shapeOf(workchart.owners, type)?.metadata.getEntityIdMixedMap(owner) ?? id;
  };
  const entries = Object.entries(currentOwners(workchart, tasks)).map(([name, owners]) => {
    const owner = owners?.[side];
    return [name, owner ? idOf(owner) : null];
  });
  const json = JSON.stringify(Object.fromEntries(entries), (_key, value: unknown) =>
    typeof value === 'bigint' ? String(value) : value,
  );
  return isJson ? JSON.parse(json) : json;
}

function isOurs({ metadata }: Binding, tasks: TaskList, value: unknown): boolean {
  if (value === null || value === undefined || value === '') return true;
  let parsed: unknown = value;
  try {
    if (typeof value === 'string') parsed = JSON.parse(value);
  } catch {
    return false;
  }
  if (!isRecord(parsed)) return false;
  const root = rootOf(metadata);
  const family = [root, ...root.childEntityMetadatas].map(({ target }) => target).filter(isCharted);
  const keys = Object.keys(parsed);
  // One delegate that the class has, or that this row has had, is enough, so that a changed chart does not lock the row.
  return (
    keys.length === 0 ||
    keys.some((key) => family.some((type) => modelOf(type).workchart?.delegates.has(key))) ||
    tasks.findLast(({ delegate }) => keys.includes(delegate)) !== undefined
  );
}

/** The current owners, for the user's columns that mirror them. */
export function mirrorValues(
  store: Store,
  { binding, entity, row }: Change,
  tasks: TaskList,
): (readonly [ColumnField, unknown])[] {
  return binding.mirrors.map((mirror) => {
    const { field, side } = mirror;
    if (isOurs(binding, tasks, field.read(entity)) && isOurs(binding, tasks, row?.[field.slot])) {
      return [field, mirrorValue(store, binding, mirror, tasks)] as const;
    }
    throw new InvalidDefinition(
      `${binding.model.name}.${field.column.propertyPath} holds a value that is not a mirror of its work owners, and it ` +
        `will not be overwritten. If the column is your own, set "${side}Column" to false in @Workchart.`,
    );
  });
}
