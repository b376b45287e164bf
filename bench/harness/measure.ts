import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import type { Case } from './case';
import type { Round } from './contender';

function answerOf<T>(child: ChildProcess, name: string): Promise<T> {
  return new Promise((resolve, reject) => {
    const fail = (): void => reject(new Error(`The contender "${name}" stopped.`));
    child.once('exit', fail).once('message', (message) => {
      child.off('exit', fail);
      resolve(message as T);
    });
  });
}

/** Each contender's rounds. They take turns, in an order that rotates, so that noise falls on all alike. */
export async function measure(
  file: string,
  { name, contenders, rounds = 7 }: Case,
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
    }
    for (let round = 0; round <= rounds; round++) {
      const shift = round % names.length;
      for (const contender of [...names.slice(shift), ...names.slice(0, shift)]) {
        const child = children.get(contender) as ChildProcess;
        child.send('round');
        const result = await answerOf<Round>(child, contender);
        if (round > 0) results.get(contender)?.push(result);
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
