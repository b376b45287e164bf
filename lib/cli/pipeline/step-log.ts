import { isDeepStrictEqual, stripVTControlCharacters } from 'node:util';
import type { CommandResult } from '../../operations/language/command/run-process';
import type { RunStep } from '../../operations/durable/run-types';
import { childPath, type Node } from '../../operations/tree';
import type { Flow } from '../../runtime/flow';
import { printLine } from '../output/print';
import { Progress } from '../output/progress';

const PAGE = 200;

function stepPaths({ children }: Node, path: string): string[] {
  return children.length === 0
    ? [path]
    : children.flatMap((child, index) => stepPaths(child, childPath(path, index)));
}

function isResult(value: unknown): value is CommandResult {
  return typeof value === 'object' && value !== null && 'exitCode' in value && 'stdout' in value;
}

/** A command leaves its result in a field of its choice, where an equal one may have stood before. */
function resultOf({ kind, status, before, after, error }: RunStep): CommandResult | undefined {
  if (isResult(error?.details)) return error.details;
  if (kind !== 'command' || status !== 'completed') return undefined;
  const results = Object.entries(after).filter(([, value]) => isResult(value));
  const changed = results.find(([field, value]) => !isDeepStrictEqual(value, before[field]));
  return (changed ?? (results.length === 1 ? results[0] : undefined))?.[1] as CommandResult | undefined;
}

function printStep(step: RunStep): void {
  const seconds = ((step.endedAt.getTime() - step.startedAt.getTime()) / 1000).toFixed(1);
  const role = /^(undo|on[A-Z])/.test(step.kind) ? ` (${step.kind})` : '';
  printLine(`${step.status}: ${step.step}${role}${step.status === 'skipped' ? '' : `, ${seconds} s`}`);
  const { stdout = '', stderr = '' } = resultOf(step) ?? {};
  for (const output of [stdout, stderr].filter((text) => text.trim() !== '')) {
    const plain = stripVTControlCharacters(output).replace(/[^\P{Cc}\n\t]/gu, '');
    process.stdout.write(`${plain.trimEnd().replace(/^/gm, '  ')}\n`);
  }
}

/** Prints a run's steps as they end, above a progress bar. */
export class StepLog {
  readonly progress = new Progress('Running');
  private readonly pending: Set<string>;
  private readonly total: number;
  private after: string | undefined;

  constructor(
    private readonly flow: Flow,
    private readonly id: string,
    tree: Node,
  ) {
    this.pending = new Set(stepPaths(tree, ''));
    this.total = this.pending.size;
  }

  /** Reads the steps that have ended since the last call. */
  async catchUp({ quietly }: { quietly: boolean }): Promise<void> {
    let steps: RunStep[];
    do {
      steps = await this.flow.runs.history(this.id, { after: this.after, limit: PAGE });
      if (steps.length > 0) this.progress.clear();
      for (const step of steps) {
        if (!quietly) printStep(step);
        if (step.status !== 'failed') this.pending.delete(step.path);
        this.after = step.id;
      }
    } while (steps.length === PAGE);
    this.progress.show(this.total - this.pending.size, this.total);
  }
}
