import { type Chart, placeNamed } from '../../flowchart/chart';
import type { Binding } from '../../storage/binding';
import { inState } from '../../storage/reading/in-state';
import type { Where } from '../../storage/reading/pages';
import { malformed } from '../http/problem';
import type { RequestContext } from '../request-context';
import { isMisfit, stubOf } from './find-record';
import { searchWhere } from './search';

export interface RecordFilter {
  readonly chart: Chart | undefined;
  readonly state: string | undefined;
  readonly q: string | undefined;
  readonly limit: number;
  readonly after: string | undefined;
}

const badCursor = (): Error => malformed('"after" is not a cursor of this list. Pass the "next" of a page.');

/** It names the class too, since any text could pass for a key. */
const cursorOf = (binding: Binding, key: string): string =>
  Buffer.from(`${binding.key}:${key}`).toString('base64url');

function readCursor(binding: Binding, cursor: string): object {
  const key = Buffer.from(cursor, 'base64url')
    .toString()
    .slice(binding.key.length + 1);
  const stub = cursorOf(binding, key) === cursor && stubOf(binding.shape, key);
  if (stub) return stub;
  throw badCursor();
}

async function stateWhere(
  { flow }: RequestContext,
  { model }: Binding,
  { chart, state }: RecordFilter,
): Promise<Where | undefined> {
  if (state === undefined) return undefined;
  const flowstate = chart && (chart.stateByValue.get(state) ?? placeNamed(chart, state));
  if (chart && flowstate)
    return (inState as (...args: unknown[]) => Where)(model.type, { chart: chart.name }, flowstate.name);
  // Rows may hold a state that the chart has lost. Only a value that they do hold is sure to fit the column's type.
  if (chart && Object.hasOwn(await flow.countByState(model.type, chart.name), state)) {
    return { [chart.stateColumn]: state };
  }
  throw malformed(`${model.name} has no state ${JSON.stringify(state)}.`);
}

/** A page of records in the order of their keys, which needs no index of the application's. */
export async function listRecords(
  context: RequestContext,
  binding: Binding,
  filter: RecordFilter,
): Promise<{ items: object[]; next: string | null }> {
  const { shape } = binding;
  const { limit, after } = filter;
  const stub = after === undefined ? undefined : readCursor(binding, after);
  const inOneState = await stateWhere(context, binding, filter);
  // A search is through all states.
  const where = filter.q === undefined ? inOneState : await searchWhere(context, binding, filter.q);
  const found = await context.rows.keys(shape, limit + 1, where, stub).catch((error: unknown) => {
    throw stub && isMisfit(error) ? badCursor() : error;
  });
  const keys = found.slice(0, limit);
  return {
    items: await context.rows.byKeys(shape, keys),
    next: found.length > limit ? cursorOf(binding, keys.at(-1) as string) : null,
  };
}
