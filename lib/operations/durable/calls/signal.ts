import { InvalidArgument, InvalidInput } from '../../../errors';
import { describeValue } from '../../../flowchart/definition-reader';
import { checkSchema } from '../../../flowchart/schema';
import { runValueSchema } from '../../../storage/tables/run-tables';
import type { Transaction } from '../../../storage/transactions/transaction';
import { freeze } from '../../data';
import type { Node, NodeOf } from '../../tree';
import { checkFailure, type Control, refuseStatus } from './controls';
import type { DurableRun } from '../durable-run';
import { checkKey, isKey } from './paging';
import type { RunSignalOptions } from '../run-types';
import { digest } from '../encoding/stored-text';

const MAX_KEPT_SIGNALS = 1000;

function waitsFor(node: Node, name: string): NodeOf<'waitFor'>[] {
  return node.kind === 'waitFor' && node.signal === name
    ? [node]
    : node.children.flatMap((child) => waitsFor(child, name));
}

/** A payload that no `waitFor` of this name would take goes back to its sender, and does not fail the run. */
async function checkPayload(root: Node, name: string, payload: unknown): Promise<void> {
  let refusal: InvalidInput | undefined;
  for (const { input } of waitsFor(root, name)) {
    const checked = input && (await checkSchema(input, payload ?? {}));
    if (!checked || !('problems' in checked)) return;
    refusal ??= new InvalidInput(`the signal "${name}"`, checked.problems);
  }
  if (refusal) throw refusal;
}

/** Notes the key among the run's values, and answers whether it was there before. */
async function isRepeat(run: DurableRun, { runner }: Transaction, id: string): Promise<boolean> {
  const where = `WHERE {runId} = ? AND {id} = ?${run.source.lock}`;
  const seen = await run.engine.store.table(runValueSchema).select(runner, where, [run.row.id, id]);
  run.encoder.newValues.set(id, 'null');
  return seen.length > 0;
}

export function signal(
  name: string,
  value: unknown,
  { key, error }: Pick<RunSignalOptions, 'key' | 'error'>,
): Control {
  if (!isKey(name))
    throw new InvalidArgument(
      `A signal needs a name of 1 to 255 characters, not ${describeValue(name).slice(0, 80)}.`,
    );
  const once = key === undefined ? undefined : digest(name, checkKey(key));
  const failure = error === undefined ? undefined : checkFailure(error);
  const payload = freeze({ value });

  return async (run, transaction) => {
    if (once !== undefined && (await isRepeat(run, transaction, once))) return false;
    const { row, root, state, mail } = run;
    if (row.endedAt !== null) refuseStatus(run, `take the signal "${name}"`);
    const awaited =
      !run.paused && state.strands.some(({ wait }) => wait?.type === 'signal' && wait.name === name);
    if ((awaited ? 0 : state.signals.length) + mail.length >= MAX_KEPT_SIGNALS) {
      throw new InvalidArgument(`The run already keeps ${MAX_KEPT_SIGNALS} signals that it has not taken.`);
    }
    if (root && !failure) await checkPayload(root, name, value);
    run.check(freeze({ payload: payload.value }));
    mail.push({ type: 'signal', signal: { name, payload, failure } });
    return true;
  };
}
