import { randomUUID } from 'node:crypto';
import { InvalidArgument, InvalidDefinition, OperationFailed } from '../../../errors';
import { isPlain } from '../../../flowchart/is-object';
import { checkInput } from '../../check-input';
import { type Data, fieldsOf, NOTHING } from '../../data';
import { type Failure, makeFailure, schemaFailure } from '../../failure';
import { type CallOptions, type OperationResult, traceEntry } from '../../result';
import { findNode, isDurableWait, type OperationNode } from '../../tree';
import { type RunEnd, MemoryRun } from './memory-run';
import { type Recorder, recorders } from './recorder';
import { runBlock } from './run-block';

function recorderOf({ record }: CallOptions): Recorder | undefined {
  const recorder = record && recorders.get(record.runs);
  if (record && !recorder)
    throw new InvalidArgument('The option "record" takes what connectFlowchart() resolved.');
  return recorder;
}

function refuseDurableWaits(root: OperationNode): void {
  const wait = findNode(root, isDurableWait);
  if (!wait) return;
  throw new InvalidDefinition(
    `"${root.name}" cannot be called in memory, as its ${wait.kind} "${wait.name}" needs a durable run. ` +
      'Start it with flow.runs.launch().',
  );
}

function rethrow({ cause }: Failure, undoErrors: readonly Failure[]): never {
  if (undoErrors.length > 0 && Object.isExtensible(cause)) {
    Reflect.defineProperty(cause as object, 'undoErrors', { value: undoErrors, configurable: true });
  }
  throw cause;
}

async function execute(
  root: OperationNode,
  input: unknown,
  options: CallOptions,
): Promise<{ result: OperationResult; output?: Data }> {
  refuseDurableWaits(root);
  const recorder = recorderOf(options);
  const tenant = recorder?.tenantOf(input, options) ?? null;
  const now = (): number => recorder?.now() ?? Date.now();
  const id = recorder?.newId() ?? randomUUID();
  const startedAt = now();
  const manager = (): CallOptions['manager'] => options.manager ?? recorder?.manager();
  const environment = {
    root,
    runId: id,
    tenant,
    epoch: 0,
    deps: options.deps,
    durable: false,
    now,
    manager,
    runBlock,
  };

  const checked = await checkInput(root, input);
  const run = new MemoryRun(environment, 'data' in checked ? checked.data : NOTHING);
  const { state, records } = run;
  if ('data' in checked) await run.run(undefined, options.signal);
  else {
    const failure = schemaFailure('input', root.name, checked.problems);
    state.end = {
      exit: { type: 'failure', failure },
      data: isPlain(input) ? fieldsOf(input) : NOTHING,
      written: [],
    };
  }
  await recorder?.save({ id, root, tenant, startedAt, state, records, manager: options.manager });

  const { exit, data, output } = state.end as RunEnd;
  const undoErrors = [...state.undoErrors];
  const common = { data, trace: records.map(traceEntry), ...(recorder && { runId: id }) };
  if (!exit) return { result: { ok: true, ...common, ...(undoErrors.length > 0 && { undoErrors }) }, output };
  if (exit.type === 'error') rethrow(exit.failure, undoErrors);
  const error = 'failure' in exit ? exit.failure : makeFailure('cancelled', 'The call was cancelled.', null);
  return { result: { ok: false, error, ...common, undoErrors } };
}

export async function call(
  root: OperationNode,
  input: unknown,
  options: CallOptions = {},
): Promise<OperationResult> {
  return (await execute(root, input, options)).result;
}

export async function callOrThrow(
  root: OperationNode,
  input: unknown,
  options: CallOptions = {},
): Promise<Data> {
  const { result, output } = await execute(root, input, options);
  if (!result.ok) throw new OperationFailed(root.name, result.error, result.undoErrors);
  return output ?? result.data;
}
