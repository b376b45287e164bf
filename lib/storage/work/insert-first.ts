import type { QueryRunner } from 'typeorm';
import { send } from '../dialects/wire';
import type { Store } from '../store';
import { type AssignmentRow, assignmentSchema, type WorkRow, workSchema } from '../tables/work-tables';

const NO_OTHER = 'NOT EXISTS (SELECT 1 FROM {table} WHERE {subjectType} = ? AND {subjectId} = ?)';

/** Items always have the same properties, and so do assignments, so each text is built once. */
const statements = new WeakMap<Store, [withoutAssignment?: string, withOne?: string]>();

function insertOf(row: object): string {
  const properties = Object.keys(row);
  const columns = properties.map((property) => `{${property}}`).join(', ');
  return `INSERT INTO {table} (${columns}) SELECT ${properties.map(() => '?').join(', ')}`;
}

/** Either changes or yields a row if it stores the item. */
function build(store: Store, row: Partial<WorkRow>, assigned: AssignmentRow | undefined): string {
  const items = store.table(workSchema);
  const [item, noOther] = [items.fragment(insertOf(row)), items.fragment(NO_OTHER)];
  const assignment = assigned ? [store.table(assignmentSchema).fragment(insertOf(assigned))] : [];
  const { when } = store.dialect;
  // An INSERT that reads its own table would go through a temporary one there.
  if (when) return when(noOther, [item, ...assignment, 'SELECT 1']);
  const guarded = `${item} FROM (SELECT 1) one WHERE ${noOther}`;
  return assigned ? `WITH item AS (${guarded} RETURNING 1) ${assignment.join()} FROM item` : guarded;
}

/** Inserts an item with its trace, unless its subject has one already. Resolves whether it did. */
export async function insertFirst(
  store: Store,
  runner: QueryRunner,
  row: Partial<WorkRow>,
  trace: readonly AssignmentRow[],
): Promise<boolean> {
  const { dialect } = store;
  const along = dialect.writesInWith || dialect.when ? trace[0] : undefined;
  let built = statements.get(store);
  if (!built) statements.set(store, (built = []));
  const sql = (built[along ? 1 : 0] ??= dialect.placeholders(build(store, row, along)));
  const [item, subject] = [Object.values(row), [row.subjectType, row.subjectId]];
  const parameters = [
    ...(dialect.when ? [...subject, ...item] : [...item, ...subject]),
    ...(Object.values(along ?? {}) as unknown[]),
  ];
  const { records, affected } = await send(runner, sql, parameters, { carrier: true, prepared: true });
  if ((dialect.when ? records.length : affected) !== 1) return false;
  const rest = along ? trace.slice(1) : trace;
  if (rest.length > 0) await store.table(assignmentSchema).append(runner, rest);
  return true;
}
