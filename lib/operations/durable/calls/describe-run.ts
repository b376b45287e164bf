import type { RunRow } from '../../../storage/tables/run-tables';
import { shownTenant } from '../../../storage/tenancy';
import { NOTHING, omit } from '../../data';
import type { Failure } from '../../failure';
import type { RunEvent } from '../../interpreter/host';
import type { Exit, RunState, Strand } from '../../interpreter/state';
import { locate, type OperationNode } from '../../tree';
import type { Run, RunPosition, RunStatus } from '../run-types';

function parkedFailure({ strands }: RunState): Failure | undefined {
  for (const { wait } of strands) if (wait?.type === 'parked') return wait.failure;
  return undefined;
}

export function statusOf(state: RunState, held: { paused: boolean; mail: boolean }, now: number): RunStatus {
  const { end, strands } = state;
  if (end) return !end.exit ? 'completed' : end.exit.type === 'cancel' ? 'cancelled' : 'failed';
  if (held.paused) return 'paused';
  if (held.mail) return 'running';
  if (parkedFailure(state)) return 'failed';
  return strands.some(({ wait }) => wait?.type === 'task' && wait.dueAt <= now) ? 'running' : 'waiting';
}

function shownAt(
  { data, scratch }: Strand,
  tree: OperationNode | undefined,
  path: string,
): Pick<RunPosition, 'shown'> {
  const node = tree && locate(tree, path)?.node;
  if (node?.kind !== 'assign' || !node.show) return {};
  const names = node.show.filter((name) => Object.hasOwn(data, name) && !scratch.includes(name));
  return { shown: Object.fromEntries(names.map((name) => [name, data[name]])) };
}

const isCancel = (exit: Exit | undefined): boolean => exit?.type === 'cancel';

/** What the run was told and has not finished acting on. */
function pendingOf(row: RunRow, { signals, strands }: RunState): Pick<Run, 'keptSignals' | 'cancelling'> {
  if (row.endedAt !== null) return {};
  // The types and names of events are plain JSON, so this needs no decoder.
  const mail = JSON.parse(row.mail ?? '[]') as RunEvent[];
  const queued = mail.flatMap((event) => (event.type === 'signal' ? [event.signal] : []));
  const keptSignals = [...signals, ...queued].map(({ name }) => name);
  const cancelling =
    mail.some(({ type }) => type === 'cancel') ||
    strands.some(
      ({ parent, interrupt, frames }) =>
        parent === undefined &&
        (isCancel(interrupt) || frames.some(({ closing }) => isCancel(closing?.exit))),
    );
  return { ...(keptSignals.length > 0 && { keptSignals }), ...(cancelling && { cancelling }) };
}

function positionOf(strand: Strand, row: RunRow, tree: OperationNode | undefined): RunPosition[] {
  const { wait, frames } = strand;
  if (!wait) return [];
  const { path = '', name: step = row.operation, kind = 'operation', timer } = frames.at(-1) ?? {};
  const stepFields = { path, step, kind };
  if (wait.type === 'parked') return [{ ...stepFields, state: 'failed' }];
  if (wait.type === 'task' && wait.dueAt <= row.updatedAt) return [{ ...stepFields, state: 'running' }];
  const until = wait.type === 'task' ? wait.dueAt : wait.type === 'timer' ? wait.until : timer?.until;
  const details = {
    ...(until !== undefined && { until: new Date(until) }),
    ...(wait.type === 'signal' && { signal: wait.name }),
    ...(wait.type === 'work' && { workId: wait.ticket, ...shownAt(strand, tree, path) }),
  };
  return [{ ...stepFields, state: 'waiting', ...details }];
}

export function describeRun(row: RunRow, state: RunState, tree: OperationNode | undefined): Run {
  const { end, strands } = state;
  const [main] = strands;
  const exit = end?.exit;
  const run: Run = {
    id: row.id,
    operation: row.operation,
    version: row.version,
    key: state.key ?? row.key,
    ...shownTenant(row),
    status: row.status as RunStatus,
    data: end?.data ?? (main ? omit(main.data, main.scratch) : NOTHING),
    error: (exit && 'failure' in exit ? exit.failure : parkedFailure(state)) ?? null,
    undoErrors: [...state.undoErrors],
    position: strands.flatMap((strand) => positionOf(strand, row, tree)),
    ...pendingOf(row, state),
    createdAt: new Date(row.createdAt),
    updatedAt: new Date(row.updatedAt),
    endedAt: row.endedAt === null ? null : new Date(row.endedAt),
  };
  return Object.defineProperty(run, 'tree', { value: tree });
}
