import { peekMemory } from '../../mixin/memory';
import { transformFrom, transformTo } from './column';
import type { ColumnField, RowShape } from './row-shape';
import { copyValue } from './values';

function keepColumn(field: ColumnField, entity: object): () => void {
  const value = field.read(entity);
  const print = field.print(entity);
  const copy = copyValue(value);
  // An instance of the user's class can be made again only from its stored form.
  const opaque = copy === value && field.column.transformer !== undefined;
  const stored = opaque ? copyValue(transformTo(field.column, value)) : undefined;
  return () => {
    field.set(entity, value);
    if (Object.is(field.print(entity), print)) return;
    field.set(entity, opaque ? transformFrom(field.column, stored) : copy);
  };
}

/** Remembers an instance as it is, and returns the way back. */
export function checkpoint(shape: RowShape, entity: object): () => void {
  const values = shape.columns.map((field) => {
    const value = field.read(entity);
    return typeof value === 'object' && value !== null ? { restore: keepColumn(field, entity) } : value;
  });
  const relations = shape.relations.map((field) => {
    const value = field.read(entity);
    return Array.isArray(value) ? [...(value as unknown[])] : value;
  });
  const memory = peekMemory(entity);
  const { previous, unsaved, tasks, storedTasks, unloaded, seen } = memory ?? {};

  return () => {
    shape.columns.forEach((field, position) => {
      const value = values[position];
      if (typeof value === 'object' && value !== null) (value as { restore: () => void }).restore();
      else if (field.read(entity) !== value) field.set(entity, value);
    });
    shape.relations.forEach((field, position) => {
      if (field.read(entity) !== relations[position]) field.write(entity, relations[position]);
    });
    if (memory) Object.assign(memory, { previous, unsaved, tasks, storedTasks, unloaded, seen });
  };
}
