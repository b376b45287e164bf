import type { QueryRunner } from 'typeorm';
import type { Wanted } from '../storage/references';
import { rootOf } from '../storage/rows/column';
import { type Condition, where } from './condition';
import type { WorkKeys } from './types';
import type { WorkContext } from './work-context';

export type By = keyof WorkKeys;

export const BY: readonly By[] = ['owner', 'group', 'delegate', 'priority'];

/** What a statement splits its rows by. `model` is null but for owners. */
export interface KeyRow {
  readonly model: string | null;
  readonly part: string | number | null;
}

/** Selects a `KeyRow` whose key is one expression. */
export const partOf = ({ sql, parameters }: Condition): Condition => ({
  sql: `NULLIF('', '') AS model, ${sql} AS part`,
  parameters,
});

/** Classes may have different names for one model, so owners are told apart by their table, as runs name them. */
function ownerKey({ store, types }: WorkContext): Condition {
  const names = types.names.flatMap((subjectType) =>
    (types.rulesOf(subjectType)?.owners ?? []).map(({ name, model }) => {
      const { tableNameWithoutPrefix } = rootOf(store.dataSource.getMetadata(model()));
      return [subjectType, name, `table:${tableNameWithoutPrefix}`];
    }),
  );
  const cases = names.map(() => 'WHEN {subjectType} = ? AND {ownerType} = ? THEN ?').join(' ');
  const model = cases ? `CASE ${cases} ELSE {ownerType} END` : '{ownerType}';
  return { sql: `${model} AS model, {ownerId} AS part`, parameters: names.flat() };
}

export function keyOf(workContext: WorkContext, by: By): Condition {
  if (by === 'owner') return ownerKey(workContext);
  // As an expression, the group does not lead a database to its index, which holds all finished work too.
  return partOf(where(by === 'group' ? "NULLIF({group}, '')" : `{${by}}`));
}

/** Rows with the highest count first, in the same order on every database. */
export function ranked<Row extends KeyRow>(rows: readonly Row[], countOf: (row: Row) => unknown): Row[] {
  const name = ({ model, part }: KeyRow): string => `${model ?? ''}\0${part ?? ''}`;
  return rows.toSorted(
    (left, right) => Number(countOf(right)) - Number(countOf(left)) || (name(left) < name(right) ? -1 : 1),
  );
}

/** The key of each row as the public sees it, with owners loaded in one query for each model. */
export async function loadKeys(
  { store }: WorkContext,
  runner: QueryRunner,
  by: By,
  rows: readonly KeyRow[],
): Promise<Partial<WorkKeys>[]> {
  if (by !== 'owner') return rows.map(({ part }) => ({ [by]: part }));
  const owners: Wanted['owners'] = [];
  const refs = rows.map(({ model, part }) =>
    model === null ? null : { owners, type: model, id: String(part) },
  );
  const resolve = await store.references.load(
    runner,
    refs.filter((ref) => ref !== null),
  );
  return refs.map((ref) => ({ owner: ref && resolve(ref) }));
}
