import { type Action, ACTIONS, SETTLED, WAIT } from './entities';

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
  /** Of the parent: the state that was last left, and the minute at which it is due, or those left while it is held. */
  parent: { last: string; due: number | null; left: number | null };
}

const isEarly = (state: string) => state === 'a' || state === 'b';
const same = (left: unknown, right: unknown) => JSON.stringify(left) === JSON.stringify(right);
export const clone = <T>(value: T): T => JSON.parse(JSON.stringify(value));

/** What the guarantees say of one row and its copies. A method throws the name of the error that it expects. */
export class Model {
  row: Row = {
    fields: { processStatus: 'a', amount: 0, visits: 0, notes: [] },
    version: 1,
    history: ['null null a'],
    owners: [],
    parent: { last: 'a', due: WAIT, left: null },
  };
  /** Minutes since the insert. */
  now = 0;
  copies: Copy[] = [];

  constructor(private readonly has: { hook: boolean; version: boolean; automatic: boolean }) {}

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
    const to = this.targetOf(copy, action);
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
      if (from !== state) this.record(state, null, from);
      this.record(from, action, (state = to));
    }
    if (state !== held.processStatus) this.record(state, null, held.processStatus);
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
    if (this.has.automatic && fields.processStatus === 'b') this.settle(copy);
  }

  /** The automatic move goes by the row, which the copy then shows. */
  private settle(copy: Copy) {
    const { fields } = this.row;
    if (fields.amount === SETTLED) {
      this.record('b', 'settle', 'c');
      Object.assign(fields, { processStatus: 'c', visits: fields.visits + 1 });
    }
    Object.assign(copy, { held: clone(fields), seen: clone(fields) });
  }

  private targetOf({ held, moves }: Copy, action: Action): string | undefined {
    const isHeld = held.processStatus === 'h';
    if (action === 'hold') return isHeld ? undefined : 'h';
    if (action !== 'resume') return (ACTIONS[action] as Record<string, string>)[held.processStatus];
    return isHeld ? (moves.findLast(({ from }) => isEarly(from))?.from ?? this.row.parent.last) : undefined;
  }

  private record(from: string, action: string | null, to: string) {
    const { history, parent } = this.row;
    history.push(`${from} ${action} ${to}`);
    const left = parent.due === null ? parent.left : parent.due - this.now;
    this.row.parent = {
      last: isEarly(from) ? from : parent.last,
      due: isEarly(to) ? this.now + (left ?? WAIT) : null,
      left: to === 'h' ? left : null,
    };
  }
}
