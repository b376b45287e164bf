import { InvalidDefinition } from '../../errors';
import type { ColumnField, RowShape } from './row-shape';

/** The column of a class that holds its tenant. Undefined for a shared class. */
export function tenantField(shape: RowShape, name: string | undefined): ColumnField | undefined {
  const { metadata } = shape;
  const field = name === undefined ? undefined : shape.field(name);
  // Taking such a class for a shared one would show its rows to every tenant.
  const isHidden = field
    ? !field.column.isSelect
    : metadata.columns.some(
        ({ databaseName, propertyName }) => name === databaseName || name === propertyName,
      );
  if (!isHidden) return field;
  throw new InvalidDefinition(
    `${metadata.name} does not load its tenant as "${name}". Declare a @Column() of that name, without "select: false".`,
  );
}
