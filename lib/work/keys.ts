import type { QueryRunner } from 'typeorm';
import type { Wanted } from '../storage/references';
import type { WorkRow } from '../storage/tables/work-tables';
import type { WorkKeys } from './types';
import type { Workplace } from './workplace';

export type By = keyof WorkKeys;

/** The columns that tell each key. An owner's name means something only within its class. */
export const KEY_COLUMNS = {
  owner: ['subjectType', 'ownerType', 'ownerId'],
  group: ['group'],
  delegate: ['delegate'],
  priority: ['priority'],
} as const;

export const BY = Object.keys(KEY_COLUMNS) as By[];

export type KeyRow = Pick<WorkRow, (typeof KEY_COLUMNS)[By][number]>;

/** The same text for rows with the same key, whatever each class calls the owner's model. */
export function keyText({ store, types }: Workplace, by: By): (row: KeyRow) => string {
  if (by !== 'owner') return (row) => JSON.stringify(row[by]);
  const tables = new Map<string, string>();
  return ({ subjectType, ownerType, ownerId }) => {
    if (ownerType === null) return '';
    const name = `${subjectType}\0${ownerType}`;
    if (!tables.has(name)) {
      const shape = store.references.shapeOf(types.rulesOf(subjectType)?.owners ?? [], ownerType);
      tables.set(name, shape?.metadata.tablePath ?? name);
    }
    return `${tables.get(name)}\0${ownerId}`;
  };
}

/** The key of each row as the public sees it, with owners loaded in one query for each model. */
export async function loadKeys(
  { store, types }: Workplace,
  runner: QueryRunner,
  by: By,
  rows: readonly KeyRow[],
): Promise<Partial<WorkKeys>[]> {
  if (by !== 'owner') return rows.map((row) => ({ [by]: row[by] }));
  const refs = rows.map(({ subjectType, ownerType, ownerId }): Wanted | null =>
    ownerType === null
      ? null
      : { owners: types.rulesOf(subjectType)?.owners ?? [], type: ownerType, id: ownerId ?? '' },
  );
  const resolve = await store.references.load(
    runner,
    refs.filter((ref) => ref !== null),
  );
  return refs.map((ref) => ({ owner: ref && resolve(ref) }));
}
