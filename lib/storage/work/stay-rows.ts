import type { QueryRunner } from 'typeorm';
import { NO_STAYS, type Stays } from '../../workchart/stays';
import type { Change } from '../changes/change';
import type { ChangeSet } from '../changes/change-set';
import type { Store } from '../store';
import { staySchema } from '../tables/stay-table';
import { digest } from './inbox-keys';

const EMPTY = JSON.stringify(NO_STAYS);

export const parseStays = (json: string | undefined): Stays =>
  json ? (JSON.parse(json) as Stays) : NO_STAYS;

/** The stored stays of some rows as JSON, by their keys. */
export async function selectStays(
  store: Store,
  runner: QueryRunner,
  subjectType: string,
  ids: readonly string[],
  lock = '',
): Promise<Map<string, string>> {
  const rows = await store
    .table(staySchema)
    .select(runner, `WHERE {id} IN (...)${lock}`, [ids.map((id) => digest(subjectType, id))]);
  return new Map(rows.map(({ subjectId, stays }) => [subjectId, stays]));
}

export function computeStays(
  store: Store,
  set: ChangeSet,
  { binding, id: subjectId, kind, work, storedStays }: Change,
): void {
  if (!work || !binding.model.rules.keepsStays) return;
  const stays = kind === 'remove' ? EMPTY : JSON.stringify(work.editor.tasks.stays);
  if (stays === (storedStays ?? EMPTY)) return;
  const [table, id] = [store.table(staySchema), digest(binding.key, subjectId)];
  if (storedStays === undefined) set.insert(table, { id, subjectType: binding.key, subjectId, stays });
  else set.update(table, { ids: [id], changes: stays === EMPTY ? null : { stays } });
}
