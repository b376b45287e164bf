import { execSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { join } from 'node:path';
import { casesIn } from './harness/contender';
import { measure } from './harness/measure';
import { report } from './harness/report';

/** `npm run bench -- [word …]` runs the cases whose file or name holds one of the words. */
async function main(words: string[]): Promise<void> {
  if (!existsSync(join(__dirname, 'node_modules')))
    execSync('npm ci --ignore-scripts', { cwd: __dirname, stdio: 'inherit' });
  const memory = Math.round(totalmem() / 2 ** 30);
  console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model ?? 'CPU'}, ${memory} GiB`);
  let ran = 0;
  for (const name of readdirSync(__dirname).filter((file) => file.endsWith('.bench.ts'))) {
    const file = join(__dirname, name);
    for (const benchmark of casesIn(file)) {
      const title = `${name} ${benchmark.name}`.toLowerCase();
      if (words.length > 0 && !words.some((word) => title.includes(word.toLowerCase()))) continue;
      ran++;
      if (!report(benchmark, await measure(file, benchmark))) process.exitCode = 1;
    }
  }
  if (ran === 0)
    throw new Error(`No case matches "${words.join(' ')}". Leave the words out to run them all.`);
}

main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
