import type { DataSource } from 'typeorm';
import { type Column, type Relation, transformTo } from '../rows/column';
import type { ColumnField, RelationField, RowShape, Snapshot } from '../rows/row-shape';
import type { Overrides } from './overrides';

/** Types whose values TypeORM compares by content. */
const COMPARABLE =
  /int(eger|\d)?$|char|text|bool|num|dec|float|double|real|date|time|uuid|enum|json|blob|bytea/;

interface UnchangedFields {
  readonly snapshot: Snapshot;
  readonly fields: ReadonlyMap<Column | Relation, ColumnField | RelationField>;
}

const hidden = new WeakMap<object, UnchangedFields>();

/**
 * TypeORM takes some values for changed whatever the row holds: a null relation, a cipher's text, an object
 * that it compares by identity, such as a point. No change of the stored row helps with those, so while they are
 * unchanged their metadata reads them as absent. These are the columns that may hold one.
 */
function columnsToHide(dataSource: DataSource, { columns }: RowShape): ColumnField[] {
  const referenced = new Set(
    dataSource.entityMetadatas.flatMap((other) => other.columns.map((column) => column.referencedColumn)),
  );
  return columns.filter(({ column }) => {
    if (column.isPrimary || column.relationMetadata || referenced.has(column)) return false;
    const type = dataSource.driver.normalizeType(column);
    return column.transformer !== undefined || type.endsWith('point') || !COMPARABLE.test(type);
  });
}

function relationsToHide({ relations }: RowShape): RelationField[] {
  return relations.filter(
    ({ relation, many }) => !many && relation.isOwning && !relation.joinColumns.some((key) => key.isPrimary),
  );
}

function looksChanged(field: ColumnField, entity: object): boolean {
  const value = field.read(entity);
  if (value === null || value === undefined) return false;
  const written = transformTo(field.column, value);
  return typeof written === 'object' || written !== transformTo(field.column, value);
}

/** TypeORM reads a join column through its loaded relation, and would miss a change of the column alone. */
function hidesItsKey(
  shape: RowShape,
  { relation }: RelationField,
  entity: object,
  snapshot: Snapshot,
): boolean {
  return shape.columns.some(
    (key) => key.column.relationMetadata === relation && key.changed(entity, snapshot),
  );
}

/** `stored` is the entity that TypeORM will compare the copy with. */
export function hideUnchanged(shape: RowShape, entity: object, snapshot: Snapshot, stored: object): void {
  const fields = new Map<Column | Relation, ColumnField | RelationField>();
  for (const field of shape.columns) {
    const { column } = field;
    if ((column.transformer || typeof field.read(entity) === 'object') && looksChanged(field, entity))
      fields.set(column, field);
  }
  for (const field of relationsToHide(shape)) {
    const value = field.read(entity);
    if (value === undefined || field.changed(entity, snapshot)) continue;
    if (value !== null && !hidesItsKey(shape, field, entity, snapshot)) continue;
    fields.set(field.relation, field);
    if (value !== null) field.write(stored, undefined);
  }
  if (fields.size > 0) hidden.set(entity, { snapshot, fields });
}

export function showUnchanged(entity: object): void {
  hidden.delete(entity);
}

/** False again as soon as a listener changes the value. */
function isHidden(entity: object, member: Column | Relation): boolean {
  const unchanged = hidden.get(entity);
  return unchanged?.fields.get(member)?.changed(entity, unchanged.snapshot) === false;
}

/** Relies on TypeORM's save() reading an entity through `getEntityValue`, and skipping what is undefined. */
export function wrapUnchangedFields(
  overrides: Overrides,
  dataSource: DataSource,
  shapes: readonly RowShape[],
): void {
  type Get = (entity: object, flag?: boolean) => unknown;
  const columns = new Set(
    shapes.flatMap((shape) => columnsToHide(dataSource, shape)).map(({ column }) => column),
  );
  const relations = new Set(shapes.flatMap(relationsToHide).map(({ relation }) => relation));
  for (const member of [...columns, ...relations]) {
    overrides.replace<Get>(
      member,
      'getEntityValue',
      (get) => (entity, flag) => (isHidden(entity, member) ? undefined : get.call(member, entity, flag)),
    );
  }
  // After an update TypeORM sets every nullable column that it read as absent to null.
  for (const column of columns) {
    overrides.replace<Column['setEntityValue']>(column, 'setEntityValue', (set) => (entity, value) => {
      if (value !== null || !isHidden(entity, column)) set.call(column, entity, value);
    });
  }
}
