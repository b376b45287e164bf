import { peekEntityState } from '../../mixin/entity-state';
import { transformFrom, transformTo } from './column';
import type { ColumnField, RelationField, RowShape } from './row-shape';
import { copyValue } from './values';

function keepColumn(field: ColumnField, entity: object): () => void {
  const value = field.read(entity);
  const print = field.print(entity);
  const copy = copyValue(value, !field.column.transformer);
  // An instance of the user's class can be made again only from its stored form.
  const opaque = copy === value && field.column.transformer !== undefined;
  const stored = opaque ? copyValue(transformTo(field.column, value)) : undefined;
  return () => {
    field.set(entity, value);
    if (Object.is(field.print(entity), print)) return;
    field.set(entity, opaque ? transformFrom(field.column, stored) : copy);
  };
}

function keepRelation(field: RelationField, entity: object): () => void {
  const value = field.read(entity);
  const items = Array.isArray(value) ? [...(value as unknown[])] : undefined;
  return () => {
    if (field.read(entity) !== value) field.write(entity, value);
    if (!items) return;
    const list = value as unknown[];
    if (list.length !== items.length || items.some((item, position) => item !== list[position]))
      Object.assign(list, items, { length: items.length });
  };
}

function keepEmbeddeds({ metadata }: RowShape, entity: object): (() => void)[] {
  return metadata.allEmbeddeds.flatMap(({ parentPropertyNames, propertyName }) => {
    type Holder = Record<string, unknown> | null | undefined;
    const holder = parentPropertyNames
      .slice(0, -1)
      .reduce((outer, name) => outer?.[name] as Holder, entity as Holder);
    const value = holder?.[propertyName];
    return holder ? () => void (holder[propertyName] !== value && (holder[propertyName] = value)) : [];
  });
}

/** Records an instance as it is now, and returns a function that restores it. */
export function checkpoint(shape: RowShape, entity: object): () => void {
  const values = shape.columns.map((field) => {
    const value = field.read(entity);
    return typeof value === 'object' && value !== null ? { restore: keepColumn(field, entity) } : value;
  });
  const others = shape.metadata.embeddeds.length > 0 ? keepEmbeddeds(shape, entity) : [];
  for (const field of shape.relations) others.push(keepRelation(field, entity));
  const entityState = peekEntityState(entity);
  const { previous, unsaved, tasks, storedTasks, unloaded, snapshot } = entityState ?? {};

  return () => {
    for (const restore of others) restore();
    shape.columns.forEach((field, position) => {
      const value = values[position];
      if (typeof value === 'object' && value !== null) (value as { restore: () => void }).restore();
      else if (field.read(entity) !== value) field.set(entity, value);
    });
    if (entityState)
      Object.assign(entityState, { previous, unsaved, tasks, storedTasks, unloaded, snapshot });
  };
}
