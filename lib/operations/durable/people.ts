import { InvalidInput, WorkNotOpen } from '../../errors';
import { checkSchema } from '../../flowchart/schema';
import { runSchema } from '../../storage/tables/run-tables';
import type { RunHost } from '../../work/run-items';
import { freeze } from '../data';
import { locate } from '../tree';
import type { Engine } from './engine';
import { findRow, lockRun } from './saving/find-run';
import { describeRows } from './calls/read-runs';
import { saveRun } from './saving/save-run';
import { runnerSource } from './encoding/source';

/** Lets the inbox load, lock and resume the runs that wait on work items. */
export function runHost(engine: Engine): RunHost {
  const { store } = engine;
  return {
    async load(runner, runIds) {
      const rows = await store.table(runSchema).select(runner, 'WHERE {id} IN (...)', [runIds]);
      return new Map((await describeRows(engine, runnerSource(runner), rows)).map((run) => [run.id, run]));
    },
    async lock({ runner }, runId) {
      await findRow(store, runner, runId, store.dialect.forUpdate);
    },
    async completed(transaction, { runId, ticket, input, by }) {
      const run = await lockRun(engine, transaction, runId);
      const strand = run.state.strands.find(({ wait }) => wait?.type === 'work' && wait.ticket === ticket);
      const frame = strand?.frames.at(-1);
      if (!frame) throw new WorkNotOpen(`The run ${runId} no longer waits for this item.`);
      const node = run.root && locate(run.root, frame.path)?.node;
      const checked = node?.kind === 'assign' && node.input && (await checkSchema(node.input, input ?? {}));
      if (checked && 'problems' in checked) throw new InvalidInput(`"${frame.name}"`, checked.problems);
      const answer = freeze({ input, by });
      run.check(answer);
      run.mail.push({ type: 'work', ticket, answer });
      await run.deliver();
      await saveRun(transaction, run);
    },
  };
}
