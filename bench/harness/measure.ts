import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import type { Case } from './case';
import type { Round } from './contender';

const WARM_UP_MILLISECONDS = 6000;
/** A time limit never cuts the counted rounds to fewer than a median needs. */
const FEWEST_ROUNDS = 3;
const PROFILES = join(__dirname, '..', '..', '.cache', 'profiles');

function flagsFor(contender: string): string[] {
  const flags = [...process.execArgv, '--expose-gc'];
  if (process.env.BENCH_PROFILE !== contender) return flags;
  console.log(`\nThe CPU profile of "${contender}" goes to ${PROFILES}`);
  return [...flags, '--cpu-prof', `--cpu-prof-dir=${PROFILES}`];
}

function answerOf<T>(child: ChildProcess, name: string): Promise<T> {
  return new Promise((resolve, reject) => {
    const fail = (): void => reject(new Error(`The contender "${name}" stopped.`));
    child.once('exit', fail).once('message', (message) => {
      child.off('exit', fail);
      resolve(message as T);
    });
  });
}

function play(child: ChildProcess, name: string): Promise<Round> {
  child.send('round');
  return answerOf(child, name);
}

async function warmUp(child: ChildProcess, name: string, rounds: number | undefined): Promise<void> {
  const start = performance.now();
  let played = 0;
  do await play(child, name);
  while (rounds ? ++played < rounds : performance.now() - start < WARM_UP_MILLISECONDS);
}

/** All play the same number of rounds, so that their tables stay of one size. */
async function warmUpTogether(
  children: ReadonlyMap<string, ChildProcess>,
  seconds: number,
  rounds = Infinity,
): Promise<void> {
  const end = performance.now() + seconds * 1000;
  for (let played = 0; played < rounds && performance.now() < end; played++)
    await Promise.all([...children].map(([name, child]) => play(child, name)));
}

/** Each contender's rounds. They take turns, in an order that rotates, so that noise falls on all alike. */
export async function measure(
  file: string,
  { name, contenders, rounds = 7, warmUpRounds, seconds }: Case,
): Promise<Map<string, Round[]>> {
  const children = new Map<string, ChildProcess>();
  const names = Object.keys(contenders);
  const results = new Map(names.map((contender) => [contender, [] as Round[]]));
  try {
    const start = async (contender: string): Promise<ChildProcess> => {
      const execArgv = flagsFor(contender);
      const child = fork(require.resolve('./contender'), [file, name, contender], { execArgv });
      children.set(contender, child);
      await answerOf(child, contender);
      return child;
    };
    if (seconds) {
      await Promise.all(names.map(start));
      await warmUpTogether(children, seconds.warmUp, warmUpRounds);
    } else {
      for (const contender of names) await warmUp(await start(contender), contender, warmUpRounds);
    }
    const end = performance.now() + (seconds?.counted ?? Infinity) * 1000;
    for (let round = 0; round < rounds && (round < FEWEST_ROUNDS || performance.now() < end); round++) {
      const shift = round % names.length;
      for (const contender of [...names.slice(shift), ...names.slice(0, shift)]) {
        results.get(contender)?.push(await play(children.get(contender) as ChildProcess, contender));
      }
    }
    return results;
  } finally {
    for (const child of children.values()) {
      if (!child.connected) continue;
      child.disconnect();
      await once(child, 'exit');
    }
  }
}
