/** What a racer was told. Of a call that lost its connection it cannot know whether it committed. */
export interface Attempt {
  readonly token: string;
  readonly outcome: 'moved' | 'refused' | 'unknown';
}

export interface StoredRow {
  readonly name: string;
  readonly state: string;
  readonly version?: number;
  /** Its hook writes a receipt with each move. */
  readonly hooked: boolean;
  /** The insert first. A move's note is its token. */
  readonly history: readonly { from: unknown; to: unknown; note: string | null }[];
}

function tally(tokens: readonly (string | null)[]): Map<string | null, number> {
  const counts = new Map<string | null, number>();
  for (const token of tokens) counts.set(token, (counts.get(token) ?? 0) + 1);
  return counts;
}

const tokensOf = (rows: readonly StoredRow[]) =>
  rows.flatMap(({ history }) => history.slice(1).map(({ note }) => note));

function* rowFaults({ name, state, version, history }: StoredRow): Generator<string> {
  for (const [position, { from }] of history.entries()) {
    if (from !== (history[position - 1]?.to ?? null))
      yield `doubled: move ${position} of ${name} leaves a state that the row was not in`;
  }
  if (history.at(-1)?.to !== state) yield `lost: the history of ${name} does not end in its state`;
  if (version !== undefined && version !== history.length)
    yield `lost: ${name} has version ${version} and ${history.length} rows of history`;
}

/** Every way in which the database disagrees with itself, or with what the racers were told. */
export function audit(
  attempts: readonly Attempt[],
  rows: readonly StoredRow[],
  receipts: readonly string[],
): string[] {
  const faults = rows.flatMap((row) => [...rowFaults(row)]);
  const stored = tally(tokensOf(rows));
  for (const [token, count] of stored)
    if (count > 1) faults.push(`doubled: ${token} is stored ${count} times`);
  for (const { token, outcome } of attempts) {
    if (outcome === 'moved' && !stored.has(token)) faults.push(`lost: ${token} moved, and is not stored`);
    if (outcome === 'refused' && stored.has(token))
      faults.push(`doubled: ${token} was refused, and is stored`);
  }
  const hooked = tally(tokensOf(rows.filter((row) => row.hooked)));
  const written = tally(receipts);
  for (const token of new Set([...hooked.keys(), ...written.keys()])) {
    const [moves, writes] = [hooked.get(token) ?? 0, written.get(token) ?? 0];
    if (moves !== writes) faults.push(`torn: ${token} has ${moves} moves and ${writes} receipts`);
  }
  return faults;
}
