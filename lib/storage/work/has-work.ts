import type { Binding } from '../binding';
import type { Statement } from '../dialects/wire';
import type { Store } from '../store';
import { workSchema } from '../tables/work-tables';

export const HAS_WORK = 'flowchart_has_work';

const texts = new WeakMap<Store, string>();

/** A column for the statement that locks an entity's row. Undefined where it could miss the last holder's work. */
export function hasWork(store: Store, binding: Binding, entity: object): Statement | undefined {
  const { afterWaiting } = store.dialect;
  if (afterWaiting === undefined) return undefined;
  let sql = texts.get(store);
  if (!sql) {
    const items = `SELECT 1 FROM {table} WHERE {subjectType} = ? AND {subjectId} = ?${afterWaiting}`;
    texts.set(store, (sql = store.table(workSchema).fragment(`EXISTS (${items}) AS ${HAS_WORK}`)));
  }
  return { sql, parameters: [binding.key, binding.shape.key.of(entity)] };
}
