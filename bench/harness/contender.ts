import { createRequire } from 'node:module';
import type { Case, Runner } from './case';

export interface Round {
  /** Units a second. */
  readonly rate: number;
  readonly bytes: number | undefined;
}

export function casesIn(file: string): readonly Case[] {
  return (createRequire(__filename)(file) as { cases: readonly Case[] }).cases;
}

async function round(runner: Runner): Promise<Round> {
  await runner.prepare?.();
  const start = performance.now();
  const units = await runner.run();
  const rate = units / ((performance.now() - start) / 1000);
  return { rate, bytes: (await runner.check()) ?? undefined };
}

/** The child's side: one round for each message, until the parent lets go. */
async function serve([file = '', caseName, name = '']: string[]): Promise<void> {
  const setUp = casesIn(file).find((candidate) => candidate.name === caseName)?.contenders[name];
  if (!setUp) throw new Error(`${file} has no contender ${name}.`);
  const runner = await setUp();
  const leave = (code: number): void =>
    void Promise.resolve(runner.close?.()).finally(() => process.exit(code));
  process.on('disconnect', () => leave(0));
  process.on('message', () => {
    round(runner).then(
      (result) => process.send?.(result),
      (error: unknown) => {
        console.error(error);
        leave(1);
      },
    );
  });
  process.send?.('ready');
}

if (require.main === module) void serve(process.argv.slice(2));
