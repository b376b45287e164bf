import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

export const exitCodeOf = (signal: NodeJS.Signals): number => 128 + constants.signals[signal];

/** Has a signal end the process with the shell's code for it, but through `exit`, whose listeners clean up. */
export function exitOnSignal(lastOutput: () => void = () => undefined): void {
  for (const signal of SIGNALS) {
    process.on(signal, () => {
      lastOutput();
      process.exit(exitCodeOf(signal));
    });
  }
}

/** Resolves at the first SIGINT or SIGTERM. A later one ends the process at once. */
export function stopSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    const stop = (signal: NodeJS.Signals): void => {
      resolve(signal);
      // A terminal and a launcher such as npm each pass on the same Ctrl-C.
      setTimeout(exitOnSignal, 500).unref();
    };
    for (const signal of SIGNALS) process.on(signal, stop);
  });
}
