import { createHash } from 'node:crypto';
import type { Run } from '../../operations/durable/run-types';
import type { Node } from '../../operations/tree';
import type { Flow } from '../../runtime/flow';
import { storeOf } from '../../runtime/store-of';
import { jobSchema } from '../../storage/tables/job-tables';
import { CommandFailure } from '../command-failure';
import type { Pipeline } from './read-pipeline';

export interface BeginOptions {
  readonly input?: object;
  readonly fresh?: boolean;
  readonly resume?: boolean;
}

/** Digests of what the last run was launched with. */
interface LaunchDigests {
  readonly id: string;
  readonly text: string;
  readonly shape: string;
  readonly input: string;
}

export interface BegunRun {
  readonly run: Run;
  readonly as: 'new' | 'resumed' | 'ended';
}

function digest(value: unknown): string {
  const sorted = (_key: string, item: unknown): unknown =>
    typeof item === 'object' && item !== null && !Array.isArray(item)
      ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)))
      : item;
  return createHash('sha256').update(JSON.stringify(value, sorted)).digest('hex');
}

/** A stored position is a path and a name, so it holds in any tree of the same shape. */
const shapeOf = ({ kind, name, children }: Node): unknown => [kind, name, children.map(shapeOf)];

function changeOf(
  { file }: Pipeline,
  last: LaunchDigests,
  now: Omit<LaunchDigests, 'id'>,
  resume: boolean | undefined,
): string | undefined {
  if (last.input !== now.input)
    return `${file} has an unfinished run with another input. Give that input again, or start over with --fresh.`;
  if (last.shape !== now.shape)
    return `${file} has an unfinished run, and steps were added, removed or renamed since. Start over with --fresh.`;
  if (last.text === now.text || resume) return undefined;
  return `${file} was edited since its unfinished run. Go on where it stopped with --resume, or start over with --fresh.`;
}

/** This process has the file to itself, so whoever holds a lease is dead, and there is no need to wait for it. */
async function lapseLeases(flow: Flow): Promise<void> {
  const store = storeOf(flow);
  await store.transactions.read((runner) =>
    store.table(jobSchema).update(runner, { wakeAt: 0 }, '{status} = ?', ['running']),
  );
}

/** Takes up the state file's last run if it is of this pipeline and input, and otherwise launches one. */
export async function beginRun(
  flow: Flow,
  pipeline: Pipeline,
  { input = {}, fresh, resume }: BeginOptions,
): Promise<BegunRun> {
  const { operation, text } = pipeline;
  const now = {
    text: digest(text),
    shape: digest([operation.name, operation.version, shapeOf(operation.tree)]),
    input: digest(input),
  };
  await lapseLeases(flow);
  return await flow.dataSource.transaction(async (manager): Promise<BegunRun> => {
    await manager.query(
      'CREATE TABLE IF NOT EXISTS last_launch (id text, text text, shape text, input text)',
    );
    const [last] = await manager.query<LaunchDigests[]>('SELECT * FROM last_launch');
    const earlier = last && (await flow.runs.get(last.id));
    const remember = async (run: Run, as: BegunRun['as']): Promise<BegunRun> => {
      await manager.query('DELETE FROM last_launch');
      await manager.query('INSERT INTO last_launch VALUES (?, ?, ?, ?)', [
        run.id,
        now.text,
        now.shape,
        now.input,
      ]);
      return { run, as };
    };

    if (last && earlier && !fresh) {
      const change = changeOf(pipeline, last, now, resume);
      if (earlier.endedAt && change === undefined) return { run: earlier, as: 'ended' };
      if (!earlier.endedAt) {
        if (change !== undefined) throw new CommandFailure(change);
        const parked = earlier.position.some(({ state }) => state === 'failed');
        return await remember(parked ? await flow.runs.retry(earlier.id) : earlier, 'resumed');
      }
    }
    if (earlier && !earlier.endedAt) await flow.runs.kill(earlier.id);
    return await remember(await flow.runs.launch(operation, input as Record<string, unknown>), 'new');
  });
}
