import { newId } from '../../storage/tables/new-id';
import type { Recorder } from '../interpreter/memory/recorder';
import { newState } from '../interpreter/state';
import { DurableRun } from './durable-run';
import type { Engine } from './engine';
import { newRow } from './calls/launch';
import { tenantOfNew } from './run-tenant';
import { saveRun } from './saving/save-run';
import { dataScrubber } from './calls/scrub-data';
import { transactionSource } from './encoding/source';

/** Keeps calls in memory as runs that have ended. Nothing resumes from them, so no secret is stored. */
export function callRecorder(engine: Engine): Recorder {
  const { store } = engine;
  return {
    now: () => engine.now(),
    newId,
    manager: () => store.transactions.joined() ?? store.dataSource.manager,
    tenantOf: (input, call) => tenantOfNew(store, store.tenancy.read(call), input),
    async save({ id, root, tenant, startedAt, state: { end, undoErrors }, records, manager }) {
      const scrub = dataScrubber(store.scrubber);
      const row = newRow(
        { operation: root.operation, version: root.version, origin: 'call' },
        id,
        { tenant },
        startedAt,
      );
      const { data = {}, exit } = end ?? {};
      const ending = {
        data: scrub(data),
        written: [],
        exit: exit && 'failure' in exit ? { ...exit, failure: scrub(exit.failure) } : exit,
      };
      const write = store.transactions.run(
        async (transaction) => {
          const run = new DurableRun(engine, row, root, transactionSource(store, transaction));
          run.state = { ...newState(data), strands: [], undoErrors: undoErrors.map(scrub), end: ending };
          for (const { before, changes, error, ...rest } of records) {
            run.record(
              { ...rest, before: scrub(before), changes: scrub(changes), error: scrub(error) },
              () => undefined,
            );
          }
          await saveRun(transaction, run);
        },
        { manager, tenant },
      );
      // The call has had its effects, so its caller must get its result.
      await write.catch((error: unknown) => store.report(error));
    },
  };
}
