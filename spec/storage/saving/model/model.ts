import { type Action, ACTIONS } from './entities';

export interface Fields {
  processStatus: string;
  amount: number;
  visits: number;
  notes: number[];
}

interface Copy {
  held: Fields;
  /** What it last loaded or saved. */
  seen: Fields;
  seenOwner: number | undefined;
  seenVersion: number;
  moves: { from: string; action: string; to: string }[];
  assignments: number[];
}

interface Row {
  fields: Fields;
  version: number;
  history: string[];
  owners: number[];
  removed?: 'soft' | 'hard';
}

const same = (left: unknown, right: unknown) => JSON.stringify(left) === JSON.stringify(right);
export const clone = <T>(value: T): T => JSON.parse(JSON.stringify(value));

/** What the guarantees say of one row and its copies. A method throws the name of the error that it expects. */
export class Model {
  row: Row = {
    fields: { processStatus: 'a', amount: 0, visits: 0, notes: [] },
    version: 1,
    history: ['null null a'],
    owners: [],
  };
  copies: Copy[] = [];

  constructor(private readonly has: { hook: boolean; version: boolean }) {}

  load(position: number) {
    const { fields, owners, version } = this.row;
    this.copies[position] = {
      held: clone(fields),
      seen: clone(fields),
      seenOwner: owners.at(-1),
      seenVersion: version,
      moves: [],
      assignments: [],
    };
  }

  act(copy: Copy, action: Action) {
    const from = copy.held.processStatus;
    const to = (ACTIONS[action] as Record<string, string>)[from];
    if (!to) throw new Error('InvalidTransition');
    copy.moves.push({ from, action, to });
    copy.held.processStatus = to;
    if (this.has.hook) copy.held.visits += 1;
  }

  save(copy: Copy) {
    const { row } = this;
    const { held, seen, moves, assignments } = copy;
    if (row.removed === 'hard') throw new Error('StaleState');
    const isMoving = moves.length > 0 || held.processStatus !== seen.processStatus;
    const isBehind = seen.processStatus !== row.fields.processStatus;
    if (isBehind && (isMoving || assignments.length > 0)) throw new Error('StaleState');
    if (this.has.version && isMoving && copy.seenVersion !== row.version) throw new Error('StaleState');
    if (assignments.length > 0 && copy.seenOwner !== row.owners.at(-1)) throw new Error('WorkTaken');

    let state = seen.processStatus;
    for (const { from, action, to } of moves) {
      if (from !== state) row.history.push(`${state} null ${from}`);
      row.history.push(`${from} ${action} ${(state = to)}`);
    }
    if (state !== held.processStatus) row.history.push(`${state} null ${held.processStatus}`);
    const changes = Object.entries(held).filter(([name, value]) => !same(value, seen[name as keyof Fields]));
    const fields = { ...row.fields, ...clone(Object.fromEntries(changes)) };
    if (moves.length > 0 || !same(fields, row.fields)) {
      if (copy.seenVersion === row.version) copy.seenVersion += 1;
      row.version += 1;
    }
    row.fields = fields;
    row.owners.push(...assignments);
    Object.assign(copy, {
      seen: clone(held),
      seenOwner: assignments.at(-1) ?? copy.seenOwner,
      moves: [],
      assignments: [],
    });
  }
}
