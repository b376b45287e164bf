import type { RunStepRow } from '../../../storage/tables/run-tables';
import type { RerunPoint, StepRecord } from '../../interpreter/host';
import type { Encoder } from './encoder';
import { toAscii } from './stored-text';

/** The document of a history row. `frames` and `data` are what `rerun` goes back to; `data` defaults to `before`. */
export type StepDetail = Pick<StepRecord, 'path' | 'attempts' | 'before' | 'changes' | 'error'> &
  Partial<RerunPoint>;

export function stepRow(
  encoder: Encoder,
  runId: string,
  number: number,
  record: StepRecord,
  rerunPoint?: RerunPoint,
): RunStepRow {
  const { step, kind, status, startedAt, endedAt, ...rest } = record;
  const detail: StepDetail = {
    ...rest,
    frames: rerunPoint?.frames,
    data: rerunPoint?.data === rest.before ? undefined : rerunPoint?.data,
  };
  return { runId, number, step, kind, status, startedAt, endedAt, detail: toAscii(encoder.document(detail)) };
}
