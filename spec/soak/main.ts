import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { DRIVERS, type Scenario, Soak } from './harness/soak';

const SUFFIX = '.soak.ts';
const USAGE = 'npm run soak -- [--short] [--on sqlite,postgres,mariadb] [scenario …]';

function pick(kind: string, asked: readonly string[], known: readonly string[]): readonly string[] {
  const unknown = asked.find((name) => !known.includes(name));
  if (unknown === undefined) return asked.length > 0 ? asked : known;
  throw new Error(`There is no ${kind} "${unknown}". Use some of: ${known.join(', ')}.\n${USAGE}`);
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: { short: { type: 'boolean', default: false }, on: { type: 'string' } },
    allowPositionals: true,
  });
  const found = readdirSync(__dirname).flatMap((file) =>
    file.endsWith(SUFFIX) ? file.slice(0, -SUFFIX.length) : [],
  );
  const databases = pick('database', values.on?.split(',') ?? [], Object.keys(DRIVERS));
  let ran = 0;
  for (const name of pick('scenario', positionals, found)) {
    const { scenario } = createRequire(__filename)(join(__dirname, name + SUFFIX)) as { scenario: Scenario };
    const wanted = values.short && !values.on ? (scenario.shortOn ?? scenario.on) : scenario.on;
    for (const database of wanted.filter((candidate) => databases.includes(candidate))) {
      const soak = new Soak(database, values.short);
      const began = performance.now();
      const outcome = await soak.run(scenario).then(
        (summary) => `ok: ${summary}`,
        (error: unknown) => {
          console.error(error);
          process.exitCode = 1;
          return 'FAILED';
        },
      );
      console.log(`${name} on ${database}, ${((performance.now() - began) / 1000).toFixed(1)} s, ${outcome}`);
      if (soak.interrupted) return;
      ran++;
    }
  }
  if (ran === 0) throw new Error(`None of these scenarios runs on ${databases.join(' or ')}.`);
}

main()
  .catch((error: unknown) => {
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 1;
  })
  // A scenario that was given up on may still have timers running.
  .finally(() => process.exit());
