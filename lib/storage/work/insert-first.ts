import type { QueryRunner } from 'typeorm';
import type { Store } from '../store';
import { type AssignmentRow, assignmentSchema, type WorkRow, workSchema } from '../tables/work-tables';

function insertFrom(row: object, source: string): string {
  const properties = Object.keys(row);
  const columns = properties.map((property) => `{${property}}`).join(', ');
  return `INSERT INTO {table} (${columns}) SELECT ${properties.map(() => '?').join(', ')} FROM ${source}`;
}

const NO_OTHER =
  '(SELECT 1) one WHERE NOT EXISTS (SELECT 1 FROM {table} WHERE {subjectType} = ? AND {subjectId} = ?)';

/** Rows of a kind always have the same properties, so each text is built once. */
let insertItem: string | undefined;
let insertAssignment: string | undefined;

/** Inserts an item with its trace, unless its subject has one already. Resolves whether it did. */
export async function insertFirst(
  store: Store,
  runner: QueryRunner,
  row: Partial<WorkRow>,
  trace: readonly AssignmentRow[],
): Promise<boolean> {
  const [items, assignments] = [store.table(workSchema), store.table(assignmentSchema)];
  const parameters = [...Object.values(row), row.subjectType, row.subjectId];
  insertItem ??= insertFrom(row, NO_OTHER);
  const [only] = trace;
  if (only && trace.length === 1 && store.dialect.writesInWith) {
    const both = `WITH item AS (${insertItem} RETURNING 1) ${assignments.fragment((insertAssignment ??= insertFrom(only, 'item')))}`;
    return (
      (await items.run(runner, both, [...parameters, ...(Object.values(only) as unknown[])])).affected === 1
    );
  }
  if ((await items.run(runner, insertItem, parameters)).affected !== 1) return false;
  await assignments.insert(runner, trace);
  return true;
}
