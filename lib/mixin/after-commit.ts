import type { Chart, Flowstate, Rule } from '../flowchart/chart';
import type { CompiledHook } from '../flowchart/definition-reader';

/** In the order that they run: the chart's, the entered state's, the transition's. */
export function afterCommitHooks(chart: Chart, to: Flowstate, rule: Rule | undefined): CompiledHook[] {
  return [...chart.afterCommit, ...to.afterCommit, ...(rule?.afterCommit ?? [])];
}

/** What becomes of an error that nobody awaits, unless the `onError` option says otherwise. */
export function warnOf(error: unknown): void {
  const { message = String(error), stack } = (error ?? {}) as Partial<Error>;
  process.emitWarning(message, { type: 'FlowchartWarning', detail: stack });
}
