import { pick } from '../../data';
import type { Result, UndoEntry } from '../host';
import type { TaskEnvironment } from '../perform';
import { nextUndo } from '../undo-log';
import { type RunEnd, MemoryRun } from './memory-run';

function resultOf({ exit, data, written }: RunEnd): Result {
  if (!exit || exit.type === 'finish')
    return { type: exit ? 'finish' : 'done', changes: pick(data, written) };
  return exit.type === 'cancel' ? { type: 'stopped' } : { type: exit.type, failure: exit.failure };
}

/** Runs the body of `within` or `transaction`. One that does not succeed has undone its own steps. */
export const runBlock: TaskEnvironment['runBlock'] = async (environment, { path, key, data, signal }) => {
  const run = new MemoryRun({ ...environment, durable: false }, data);
  const result = resultOf(await run.run({ to: 'visit', path, key }, signal));
  const undos: UndoEntry[] = [];
  const walk = { next: run.state.undo, skip: [] };
  const own = { scope: key, since: 0 };
  for (let entry; (entry = await nextUndo(run, walk, own));) undos.push(entry);
  return {
    result,
    report: { records: run.records, undos: undos.reverse(), undoErrors: run.state.undoErrors },
  };
};
