import { Raw } from 'typeorm';
import type { Binding } from '../../storage/binding';
import type { Where } from '../../storage/reading/matching';
import type { RequestContext } from '../request-context';
import { findRow } from './find-record';

/** `['address', 'city']` gives `{ address: { city: value } }`, as `find` wants for an embedded column. */
const nested = (path: readonly string[], value: unknown): object =>
  path.reduceRight((inner, name) => ({ [name]: inner }), value) as object;

/** Alternatives for the records that have this id, or this text in a column that `search` names. */
export async function searchWhere(
  context: RequestContext,
  binding: Binding,
  sought: string,
): Promise<Extract<Where, unknown[]>> {
  const { dialect } = context.store;
  const text = sought.trim();
  const parameters = { flowchartSearch: `%${text.replace(/[!%_]/g, '!$&')}%` };
  const holdsText = (): unknown =>
    Raw(
      (alias) => `LOWER(${dialect.jsonText(`(${alias})`)}) LIKE LOWER(:flowchartSearch) ESCAPE '!'`,
      parameters,
    );
  // Looking the row up first keeps text that is no key of this class out of the query.
  const row = await findRow(context, binding.shape, text.replace(/^#(?=\d+$)/, ''));
  return [
    ...(row ? [binding.metadata.getEntityIdMap(row) as object] : []),
    ...context.app.searchColumns(binding).map((column) => nested(column.split('.'), holdsText())),
  ];
}
