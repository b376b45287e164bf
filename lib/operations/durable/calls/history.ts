import { isId } from '../../../storage/tables/new-id';
import { runStepSchema } from '../../../storage/tables/run-tables';
import type { StepStatus } from '../../interpreter/host';
import { traceEntry } from '../../result';
import { readRunOptions } from './read-run-options';
import { Decoder } from '../encoding/decoder';
import type { Engine } from '../engine';
import { findForCall, noSuchRun } from '../saving/find-run';
import { pageSize, refuseCursor } from './paging';
import { PAUSE_KINDS, type RunHistoryOptions, type RunStep } from '../run-types';
import { dataScrubber } from './scrub-data';
import { callerSource } from '../encoding/source';
import type { StepDetail } from '../encoding/step-detail';

export async function history(
  { store, cache }: Engine,
  id: string,
  given?: RunHistoryOptions,
): Promise<RunStep[]> {
  const call = readRunOptions(store, 'history', given, ['limit', 'after', 'pauses']);
  const { limit, after, pauses, manager } = call;
  if (after && !/^\d{1,9}$/.test(after)) refuseCursor(after);
  const kinds = pauses ? '' : ' AND NOT ({kind} IN (...))';
  const rest = `WHERE {runId} = ? AND {number} > ?${kinds} ORDER BY {number}${limit === undefined ? '' : ` LIMIT ${pageSize(limit)}`}`;
  if (!isId(id)) noSuchRun(id);
  const source = callerSource(store, manager);
  const rows = await source.read((runner) =>
    store
      .table(runStepSchema)
      .select(runner, rest, [id, Number(after ?? 0), ...(pauses ? [] : [PAUSE_KINDS])]),
  );
  if ((rows.length === 0 || call.tenant !== undefined) && !(await findForCall(store, id, call)))
    noSuchRun(id);

  const texts = rows.map(({ detail }) => detail);
  const details = await new Decoder(store, cache, source, { keysOnly: true }).documents<StepDetail>(
    [id],
    texts,
  );
  const scrub = dataScrubber(store.scrubber);
  return rows.map(({ number, step, kind, status, startedAt, endedAt }, index) => {
    const { path, attempts, before, changes, error } = details[index] as StepDetail;
    const data = { before: scrub(before), changes: scrub(changes), error: scrub(error) };
    const record = { step, kind, path, status: status as StepStatus, attempts, startedAt, endedAt, ...data };
    return { id: String(number), ...traceEntry(record) };
  });
}
