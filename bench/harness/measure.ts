import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import type { Case } from './case';
import type { Round } from './contender';

const WARM_UP_MILLISECONDS = 6000;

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

/** Each contender's rounds. They take turns, in an order that rotates, so that noise falls on all alike. */
export async function measure(
  file: string,
  { name, contenders, rounds = 7, warmUpRounds }: Case,
): Promise<Map<string, Round[]>> {
  const children = new Map<string, ChildProcess>();
  const names = Object.keys(contenders);
  const results = new Map(names.map((contender) => [contender, [] as Round[]]));
  try {
    for (const contender of names) {
      const execArgv = [...process.execArgv, '--expose-gc'];
      const child = fork(require.resolve('./contender'), [file, name, contender], { execArgv });
      children.set(contender, child);
      await answerOf(child, contender);
      await warmUp(child, contender, warmUpRounds);
    }
    for (let round = 0; round < rounds; round++) {
      const shift = round % names.length;
      for (const contender of [...names.slice(shift), ...names.slice(0, shift)]) {
        results.get(contender)?.push(await play(children.get(contender) as ChildProcess, contender));
      }
    }
    return results;
  } finally {
    for (const child of [...children.values()].filter(({ connected }) => connected)) {
      child.disconnect();
      await once(child, 'exit');
    }
  }
}
