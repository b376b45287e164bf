import { Move } from '../../flowchart/move';
import type { Binding } from '../binding';
import type { Statement } from '../dialects/wire';
import type { ColumnField } from '../rows/row-shape';
import { columnName, type LockedRow, selectRow, type Settings, updateRow } from '../rows/row-sql';
import type { Store } from '../store';
import { earlyHistory } from './early-history';
import type { EntityWrite } from './entity-write';
import { hasListeners } from './listeners';

/** Whether TypeORM writes the column as a bare parameter, with no SQL of its own around it. */
export function isBareColumn({ dataSource }: Store, { column }: ColumnField): boolean {
  const { isPrimary, isVersion, isUpdateDate, isDiscriminator, isVirtualProperty, isUpdate, type } = column;
  if (isPrimary || isVersion || isUpdateDate || isDiscriminator || isVirtualProperty || !isUpdate)
    return false;
  const isWrapped =
    dataSource.driver.spatialTypes.includes(type) ||
    (type === 'jsonb' && dataSource.driver.options.type !== 'postgres');
  return !column.relationMetadata && !isWrapped;
}

/** Whether an UPDATE of ours can stand for TypeORM's: it runs no code of the user's, and has no side effect. */
export function isBareClass(store: Store, binding: Binding): boolean {
  const { treeType, columns } = binding.metadata;
  return (
    !treeType &&
    !columns.some(({ asExpression }) => asExpression !== undefined) &&
    !hasListeners(store, binding)
  );
}

/** What TypeORM adds to every UPDATE. */
export function automaticSettings(
  store: Store,
  { metadata: { versionColumn, updateDateColumn } }: Binding,
): string[] {
  const version = versionColumn && columnName(store, versionColumn);
  return [
    ...(version ? [`${version} = ${version} + 1`] : []),
    ...(updateDateColumn ? [`${columnName(store, updateDateColumn)} = CURRENT_TIMESTAMP`] : []),
  ];
}

export function automaticFields({ shape }: Binding): ColumnField[] {
  return shape.columns.filter(({ column }) => column.isVersion || column.isUpdateDate);
}

async function update(
  store: Store,
  { transaction: { runner }, binding, entity }: EntityWrite,
  row: LockedRow,
  settings: Settings,
  along?: Statement,
): Promise<void> {
  await updateRow(store, runner, binding, entity, settings, automaticSettings(store, binding), along);
  const fields = automaticFields(binding);
  const { version } = binding.shape;
  const locked = version && row[version.slot];
  // The lock makes the new version certain; only the database knows its own time.
  if (version && fields.length === 1 && typeof locked === 'number') return version.set(entity, locked + 1);
  const fresh = fields.length > 0 ? await selectRow(store, runner, binding, entity, fields) : null;
  for (const field of fresh ? fields : []) field.set(entity, fresh?.[field.slot]);
}

/** A move that ends where the row already is changes no column, yet must beat a rival's where there are versions. */
export async function bumpVersion(store: Store, write: EntityWrite): Promise<void> {
  const { binding, entity, entityState, previousRow } = write;
  const { version } = binding.shape;
  if (!version || !previousRow || !entityState.unsavedEvents().some((event) => event instanceof Move)) return;
  const held = version.read(entity);
  if (held !== undefined && Number(held) !== Number(previousRow[version.slot])) return;
  const { runner } = write.transaction;
  const row = await selectRow(store, runner, binding, entity, [version], store.dialect.forUpdate);
  if (row && Number(row[version.slot]) === Number(previousRow[version.slot]))
    await update(store, write, previousRow, []);
  else if (row) version.set(entity, row[version.slot]);
}

/**
 * Writes a locked row's changed columns without TypeORM, which would read the row again and build its SQL
 * anew. Resolves false, having done nothing, where the result could differ from that of `save()`.
 */
export async function writeDirectly(store: Store, write: EntityWrite): Promise<boolean> {
  const { binding, entity, snapshot, row } = write;
  const { columns, relations } = binding.shape;
  if (
    !snapshot ||
    !row ||
    !isBareClass(store, binding) ||
    relations.some((field) => field.changed(entity, snapshot))
  )
    return false;
  const changed = columns.filter((field) => field.changed(entity, snapshot));
  if (changed.length === 0) return true;
  // With no change of state, only TypeORM's comparison tells whether the version and update date move on.
  const moves = binding.model.charts.some((chart) => changed.includes(binding.stateField(chart)));
  if (!moves && automaticFields(binding).length > 0) return false;
  const settings = changed.map((field) => [field, field.read(entity)] as const);
  if (settings.some(([field, value]) => typeof value === 'function' || !isBareColumn(store, field)))
    return false;
  const at = store.now();
  const history = earlyHistory(store, write, at);
  await update(store, write, row, settings, history);
  if (history) write.recordedAt = at;
  return true;
}
