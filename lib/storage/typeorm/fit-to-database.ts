import type { EntityMetadata, EntitySchema } from 'typeorm';
import { COLUMN_FORMATS } from '../dialects/column-formats';

function fit(metadata: EntityMetadata, carrier: unknown): void {
  // `connection` is the name that TypeORM 0.3 and 1 share.
  const { options, driver, namingStrategy } = metadata.connection;
  const format = COLUMN_FORMATS.get(options.type);
  for (const column of metadata.columns) Object.assign(column, format?.(column));
  metadata.ownIndices = metadata.ownIndices.filter((index) => index !== carrier);
  metadata.indices = metadata.indices.filter((index) => index !== carrier);
  const tenant = metadata.findColumnWithPropertyName('tenant')?.databaseName ?? '';
  for (const index of metadata.indices.filter(({ where }) => where)) {
    // The condition is plain SQL, so it must use the name that the naming strategy gave its column.
    index.where = `${driver.escape(tenant)} IS NOT NULL`;
    // TypeORM 0.3 and 1 would name an index with a condition differently, and each migrate the other's.
    index.givenName = namingStrategy.indexName(metadata.tableName, [tenant]);
  }
}

/**
 * Has a table's columns take the format of whichever database it is built for.
 *
 * One list of entities serves every data source, also in TypeORM's command line, where `connectFlowchart` never
 * runs. The only code of an entity's that TypeORM calls with the data source in reach is the `columns` function
 * of an index. So the table gets an index that does the fitting and then takes itself off the list.
 */
export function fitToDatabase(schema: EntitySchema): EntitySchema {
  const { options } = schema;
  function columns(this: { entityMetadata?: EntityMetadata } | undefined): string[] {
    if (this?.entityMetadata) fit(this.entityMetadata, this);
    return Object.keys(options.columns).slice(0, 1);
  }
  options.indices = [{ columns }, ...(options.indices ?? [])];
  return schema;
}
