import { InvalidDefinition } from '../../errors';
import type { Run } from '../../operations/durable/run-types';
import { InvalidSource } from '../http/problem';
import { path } from '../paths';
import { resource, verb } from '../routing/define';
import {
  anything,
  fields,
  PAGE_SIZE,
  PAGING,
  readParameters,
  required,
  text,
  type Values,
} from '../routing/parameters';
import { needs, type Route } from '../routing/route';
import { runSummary, runView, type StepView, stepView } from '../views/run-view';
import type { RequestContext } from '../request-context';
import { aboutOperation, listRuns, RUN_FILTER, runGuard, signalSchema } from './run-access';
import { pageOf, ref } from './schemas';

const OPERATION = required(
  text('The name of an operation or a stored definition. Its highest version runs.'),
);

export async function historyPage(
  context: RequestContext,
  run: Run,
  { limit = PAGE_SIZE, after }: Values<typeof PAGING>,
): Promise<{ items: StepView[]; next: string | null }> {
  const found = await context.flow.runs.history(run.id, { limit: limit + 1, after, pauses: true });
  const items = await Promise.all(found.slice(0, limit).map((entry) => stepView(context, entry)));
  return { items, next: found.length > limit ? (items.at(-1)?.id ?? null) : null };
}

/** A stored definition may name a participant that this process no longer has, which is no fault of its code. */
async function launch(
  { flow }: RequestContext,
  { operation, input, key }: { operation: string; input?: object; key?: string },
): Promise<Run> {
  try {
    return await flow.runs.launch(operation, input, { key });
  } catch (error) {
    if (
      !(error instanceof InvalidDefinition) ||
      (await flow.runs.operations()).some(({ name }) => name === operation)
    )
      throw error;
    throw new InvalidSource('This stored definition cannot be loaded any more. Its page says why.');
  }
}

function control(name: 'pause' | 'resume' | 'cancel', summary: string): Route[] {
  return verb({
    id: `${name}Run`,
    summary,
    path: `/runs/:id/${name}`,
    guard: runGuard('run.control'),
    answer: ref('RunSummary'),
    run: async (context, { run }) => await runSummary(context, await context.flow.runs[name](run.id)),
    outcome: ({ cancelling }) => ({ notice: name === 'cancel' && cancelling ? 'cancelling' : name }),
  });
}

export const runRoutes: readonly Route[] = [
  resource({
    id: 'listRuns',
    summary: 'Runs, newest first',
    path: '/runs',
    guard: needs('run.read'),
    parameters: RUN_FILTER,
    answer: pageOf('RunSummary'),
    async run(context, _, filter) {
      const { items, next } = await listRuns(context, filter);
      return { items: await Promise.all(items.map((run) => runSummary(context, run))), next };
    },
  }),
  ...verb({
    id: 'launchRun',
    summary: 'Launch a run',
    path: '/runs',
    guard: {
      permission: 'run.launch',
      async find({ flow }, { values, form }) {
        const { operation } = readParameters({ operation: OPERATION }, values);
        const key = form.get('key');
        const isKeyTaken = key ? (await flow.runs.list({ operation, key })).items.length > 0 : false;
        return { ...aboutOperation({ name: operation }), isKeyTaken };
      },
    },
    parameters: {
      operation: OPERATION,
      input: fields("Checked by the operation's schema."),
      key: text('Launching with the same key again gives the same run.', 255),
    },
    structured: {
      name: 'input',
      schema: async ({ flow }, _, { operation }) =>
        (await flow.runs.operations()).find(({ name }) => name === operation)?.input,
    },
    answer: ref('RunSummary'),
    run: async (context, _, values) => await runSummary(context, await launch(context, values)),
    outcome: ({ id }, { found }) => ({
      notice: found.isKeyTaken ? 'keyTaken' : 'launch',
      path: path`/runs/${id}`,
    }),
  }),
  resource({
    id: 'getRun',
    summary: 'One run, with its data',
    path: '/runs/:id',
    guard: runGuard('run.read'),
    answer: ref('Run'),
    run: (context, { run }) => runView(context, run),
  }),
  resource({
    id: 'listRunSteps',
    summary: 'The history of a run, oldest first',
    path: '/runs/:id/history',
    guard: runGuard('run.read'),
    parameters: PAGING,
    answer: pageOf('Step'),
    run: (context, { run }, paging) => historyPage(context, run, paging),
  }),
  ...verb({
    id: 'signalRun',
    summary: 'Send a signal. One that comes early is kept',
    path: '/runs/:id/signal',
    guard: runGuard('run.signal'),
    parameters: {
      name: required(text('The name of the signal.')),
      payload: anything('For the step that waits.'),
    },
    structured: { name: 'payload', schema: (_, { run }, { name }) => signalSchema(run, name) },
    answer: ref('RunSummary'),
    run: async (context, { run }, { name, payload }) =>
      await runSummary(context, await context.flow.runs.signal(run.id, name, payload)),
    // A signal that a step takes at once leaves no more of them kept than there were.
    outcome: ({ keptSignals = [] }, { found }) => ({
      notice: keptSignals.length > (found.run.keptSignals?.length ?? 0) ? 'signalKept' : 'signal',
    }),
  }),
  ...control('pause', 'Pause a run once its steps under way have finished'),
  ...control('resume', 'Resume a paused run'),
  ...control('cancel', 'Cancel a run, and undo its finished steps'),
  ...verb({
    id: 'retryRun',
    summary: 'Take a failed run on from the step that threw',
    path: '/runs/:id/retry',
    guard: runGuard('run.control'),
    parameters: { data: fields("Joins the run's data first.") },
    structured: { name: 'data' },
    answer: ref('RunSummary'),
    run: async (context, { run }, call) =>
      await runSummary(context, await context.flow.runs.retry(run.id, call)),
    outcome: () => ({ notice: 'retry' }),
  }),
];
