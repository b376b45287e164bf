import { execSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { join } from 'node:path';
import type { Case } from './harness/case';
import { casesIn } from './harness/contender';
import { measure } from './harness/measure';
import { report } from './harness/report';

const USAGE = `npm run bench -- [quick] [word …]
  word …              Runs the cases whose file and name hold all the words.
  quick               Runs only the three shapes, for a shorter time and without raw SQL.
  BENCH_ROUNDS=1      Plays one round to warm up and counts this many, to see that a case works.
  BENCH_PROFILE=name  Writes a CPU profile of the contender of that name, such as flowchart.`;

function installPeers(): void {
  const { dependencies } = JSON.parse(readFileSync(join(__dirname, 'package.json'), 'utf8')) as {
    dependencies: object;
  };
  if (!Object.keys(dependencies).every((name) => existsSync(join(__dirname, 'node_modules', name))))
    execSync('npm ci --ignore-scripts', { cwd: __dirname, stdio: 'inherit' });
}

function roundsAskedFor(): Pick<Case, 'rounds' | 'warmUpRounds'> {
  const asked = process.env.BENCH_ROUNDS;
  if (!asked) return {};
  if (!/^[1-9]\d*$/.test(asked)) throw new Error(`BENCH_ROUNDS is "${asked}". Use a whole number from 1.`);
  return { rounds: Number(asked), warmUpRounds: 1 };
}

async function main(args: string[]): Promise<void> {
  const isQuick = args.includes('quick');
  const words = args.filter((word) => word !== 'quick');
  const rounds = roundsAskedFor();
  installPeers();
  const memory = Math.round(totalmem() / 2 ** 30);
  console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model ?? 'CPU'}, ${memory} GiB`);
  let ran = 0;
  for (const name of readdirSync(__dirname).filter((file) => file.endsWith('.bench.ts'))) {
    const file = join(__dirname, name);
    for (const declared of casesIn(file)) {
      const title = `${name} ${declared.name}`.toLowerCase();
      if (isQuick && !declared.quick) continue;
      if (!words.every((word) => title.includes(word.toLowerCase()))) continue;
      const benchmark = { ...declared, ...(isQuick && declared.quick), ...rounds };
      const [profiled, contenders] = [process.env.BENCH_PROFILE, Object.keys(benchmark.contenders)];
      if (profiled && !contenders.includes(profiled))
        throw new Error(
          `BENCH_PROFILE is "${profiled}". For "${declared.name}", use one of: ${contenders.join('; ')}.`,
        );
      ran++;
      if (!report(benchmark, await measure(file, benchmark))) process.exitCode = 1;
    }
  }
  if (ran === 0)
    throw new Error(`No case matches "${args.join(' ')}". Leave the words out to run them all.\n${USAGE}`);
}

main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
