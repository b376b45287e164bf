import type { CompiledHook, TimeRule } from '../flowchart/definition-reader';

const UNITS = [
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
  ['second', 1000],
  ['millisecond', 1],
] as const;

const amount = (count: number, unit: string): string => `${count} ${unit}${count === 1 ? '' : 's'}`;

/** In the largest unit that gives a whole number. */
export function millisecondsInWords(milliseconds: number): string {
  const [unit, size] = UNITS.find(([, each]) => milliseconds % each === 0) ?? UNITS[4];
  return amount(milliseconds / size, unit);
}

export function timeInWords(time: TimeRule): string {
  if (typeof time === 'function') return 'a computed time';
  if (typeof time === 'string') return time;
  return Object.entries<number | undefined>(time)
    .flatMap(([units, count]) => (count === undefined ? [] : amount(count, units.slice(0, -1))))
    .join(' ');
}

/** A function's source is never shown: it may hold what the diagram's readers should not see. */
export function hookName({ source }: CompiledHook, fallback: string): string {
  return (typeof source === 'string' ? source : source.name) || fallback;
}

/** One line with no control characters, which XML forbids and no format can show. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\s\ufffe\uffff]+/gu, ' ').trim();
}
