const LONGEST_NAME = 100;

function distance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let row = 1; row <= a.length; row++) {
    const current = [row];
    for (let column = 1; column <= b.length; column++) {
      const replace = (above[column - 1] as number) + (a[row - 1] === b[column - 1] ? 0 : 1);
      current.push(Math.min(replace, (above[column] as number) + 1, (current[column - 1] as number) + 1));
    }
    above = current;
  }
  return above[b.length] as number;
}

/** A sentence that names the closest of `known`, or lists them when none is close. */
export function suggest(name: string, known: readonly string[]): string {
  const typed = name.slice(0, LONGEST_NAME).toLowerCase();
  const [best] = known
    .map((candidate) => ({
      candidate,
      edits: distance(typed, candidate.slice(0, LONGEST_NAME).toLowerCase()),
    }))
    .sort((a, b) => a.edits - b.edits);
  if (!best) return 'There are none.';
  if (best.edits <= Math.max(2, typed.length / 3)) return `Did you mean "${best.candidate}"?`;
  return `Known: ${known.slice(0, 30).join(', ')}${known.length > 30 ? ', …' : ''}.`;
}
