import type { Command } from 'commander';
import type { Flow } from '../runtime/flow';
import type { UpkeepOptions } from '../upkeep/types';
import { answer } from './application/use-flow';
import { globalsOf } from './options';
import { printLine, printNote } from './output/print';
import { Progress } from './output/progress';
import { exitCodeOf, stopSignal } from './stop-signal';

/** How often a log that is no terminal gets a line, in milliseconds. */
const NOTE_INTERVAL = 10_000;

/** The whole of a command that works in pages: it shows its progress, and a signal stops it after the page under way. */
export function answerInPages<Counts>(
  command: Command,
  label: string,
  work: (flow: Flow, options: Required<Omit<UpkeepOptions<Counts>, 'manager'>>) => Promise<Counts>,
  describe: (counts: Counts) => string,
): Promise<void> {
  const progress = new Progress(label);
  const stopping = new AbortController();
  const { json } = globalsOf(command);
  let pages = 0;
  let notedAt = performance.now();

  function onProgress(counts: Counts): void {
    const text = `(page ${++pages}): ${describe(counts)}`;
    progress.say(text);
    if (progress.visible || json || performance.now() - notedAt < NOTE_INTERVAL) return;
    notedAt = performance.now();
    printNote(`${label} ${text}`);
  }

  return answer(
    command,
    async (flow) => {
      void stopSignal().then((signal) => {
        process.exitCode = exitCodeOf(signal);
        stopping.abort();
      });
      return await work(flow, { onProgress, signal: stopping.signal }).finally(() => progress.clear());
    },
    (counts) => {
      printLine(describe(counts));
      if (stopping.signal.aborted) printNote('Stopped early. The same command does the rest.');
    },
  );
}
