import { NotFound } from '../../../errors';
import { describeValue } from '../../../flowchart/definition-reader';
import { runStepSchema } from '../../../storage/tables/run-tables';
import { TASK_ROLES } from '../../interpreter/state';
import { type Control, refuseStatus } from './controls';
import { isKey } from './paging';
import { PAUSE_KINDS } from '../run-types';
import type { StepDetail } from '../encoding/step-detail';

export function rerun(step: string): Control {
  return async (run, { runner }) => {
    const { engine, row, root, state, source } = run;
    if (row.origin === 'call') refuseStatus(run, 'be rerun', 'It is the record of a call in memory.');
    if (!root)
      throw new NotFound(
        `This process lacks version ${row.version} of "${row.operation}", which rerun() needs.`,
      );
    const where = `WHERE {runId} = ? AND {step} = ? AND NOT ({kind} IN (...)) ORDER BY {number} DESC LIMIT 1${source.lock}`;
    const notSteps = [...TASK_ROLES.filter((role) => role !== 'step'), ...PAUSE_KINDS];
    const rows = isKey(step)
      ? await engine.store.table(runStepSchema).select(runner, where, [row.id, step, notSteps])
      : [];
    const [detail] = await run.decoder().documents<StepDetail>(
      [row.id],
      rows.map((found) => found.detail),
    );
    if (!detail?.frames) {
      throw new NotFound(
        `The run has not been through a step ${describeValue(step).slice(0, 120)}, outside detached parts.`,
      );
    }
    const { frames, data = detail.before } = detail;
    const unwound = state.end?.exit ?? state.strands[0]?.frames.find(({ closing }) => closing);
    if (unwound && frames.at(-1)?.mark !== 0) {
      refuseStatus(
        run,
        `go back to "${step}"`,
        'Steps before that one may have been undone. Rerun from the first step that has an undo.',
      );
    }
    run.mail.push({ type: 'rerun', place: { frames, data } });
    run.paused = false;
  };
}
