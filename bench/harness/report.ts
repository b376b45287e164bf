import type { Case, Ratio } from './case';
import type { Round } from './contender';

type Results = ReadonlyMap<string, readonly Round[]>;

export function median(values: readonly number[]): number {
  const sorted = [...values].sort((left, right) => left - right);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2;
}

const figure = (value: number): string => value.toLocaleString('en', { maximumSignificantDigits: 3 });

/** The median of the rounds' own ratios, since a round's contenders ran under the same conditions. */
function judge(
  { of, to, measure = 'speed', must, aim }: Ratio,
  results: Results,
): { line: string; holds: boolean } {
  const roundsOf = (name: string): readonly Round[] => results.get(name) ?? [];
  const speed = (name: string): number => median(roundsOf(name).map(({ rate }) => rate));
  const [rival = ''] = [to].flat().sort((left, right) => speed(right) - speed(left));
  const ratio = median(
    roundsOf(of).map((own, round) => {
      const other = roundsOf(rival)[round] as Round;
      if (measure === 'memory') return (own.bytes ?? NaN) / (other.bytes ?? NaN);
      return measure === 'speed' ? own.rate / other.rate : other.rate / own.rate;
    }),
  );
  const meets = (bound: number): boolean => (measure === 'speed' ? ratio >= bound : ratio <= bound);
  const verdict = (word: string, bound?: number): string[] =>
    bound === undefined ? [] : [`${word} ${bound}: ${meets(bound) ? 'met' : 'MISSED'}`];
  const verdicts = [...verdict('must', must), ...verdict('aim', aim)].join(', ');
  return {
    line: `${of}: ${ratio.toFixed(2)}× the ${measure} of ${rival}  ${verdicts}`,
    holds: must === undefined || meets(must),
  };
}

/** Prints a case, and answers whether every "must" holds. */
export function report({ name, unit, ratios }: Case, results: Results): boolean {
  console.log(`\n${name}`);
  const width = Math.max(...[...results.keys()].map(({ length }) => length));
  for (const [contender, rounds] of results) {
    const rate = median(rounds.map((round) => round.rate));
    const bytes = median(rounds.flatMap((round) => round.bytes ?? []));
    const each = rate < 1e5 ? `  ${figure(1000 / rate)} ms each` : '';
    const kept = Number.isNaN(bytes) ? '' : `  ${figure(bytes / 1e6)} MB kept`;
    console.log(`  ${contender.padEnd(width)}  ${figure(rate).padStart(11)} ${unit}/s${each}${kept}`);
  }
  const verdicts = ratios.map((ratio) => judge(ratio, results));
  for (const { line } of verdicts) console.log(`  → ${line}`);
  return verdicts.every(({ holds }) => holds);
}
