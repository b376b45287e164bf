export const PEOPLE = ['ann', 'bob', 'cy', 'dee'];
export const QUORUM = 2;
const BOARD = PEOPLE.slice(0, 3);

export interface Fields {
  hours: number;
  priority: number;
  isWanted: boolean;
  excluded: string | null;
}

/** `place` counts the open items: the board's seats first, and then the handling task. */
export type Step =
  | { kind: 'edit'; fields: Partial<Fields> }
  | { kind: 'wait'; hours: number }
  | { kind: 'pauseOrProceed' }
  | { kind: 'hold' }
  | { kind: 'vote'; place: number; isYes: boolean }
  | { kind: 'reassign'; place: number; to: string }
  | { kind: 'update'; place: number; hours: number; priority: number };

interface Item {
  delegate: 'board' | 'handle';
  owner: string | null;
  due: number;
  priority: number;
  openedAt: number;
  pausedAt: number | null;
  pausedFor: number;
  raises: number;
  isArmed: boolean;
  isPinned: boolean;
}

/** The documented rules for one claim, in whole hours, with none of the library's code. */
export class ClaimModel {
  readonly fields: Fields = { hours: 4, priority: 0, isWanted: true, excluded: null };
  readonly states: string[] = [];
  items: Item[] = [];
  now = 0;
  escalations = 0;
  private votes = new Map<string, boolean>();

  constructor() {
    this.enter('open');
  }

  get state() {
    return this.states.at(-1)!;
  }

  private get isDecided() {
    return this.state === 'approved' || this.state === 'rejected';
  }

  /** A step that the state has no use for brings the claim back to work. */
  actionFor(kind: 'pauseOrProceed' | 'hold') {
    if (this.isDecided) return 'reopen';
    if (this.state === 'onHold') return 'resume';
    if (kind === 'hold') return 'hold';
    return this.state === 'open' ? 'pause' : 'proceed';
  }

  /** Gives the name of the error that refuses the step, if one does. */
  play(step: Step): string | undefined {
    if (step.kind === 'edit') return void this.edit(step.fields);
    if (step.kind === 'wait') return void this.wait(step.hours);
    if (step.kind === 'pauseOrProceed' || step.kind === 'hold') {
      const targets = {
        reopen: 'open',
        proceed: 'open',
        pause: 'waiting',
        hold: 'onHold',
        resume: this.states.at(-2)!,
      };
      return void this.enter(targets[this.actionFor(step.kind)]);
    }
    const item = this.items.at(step.place);
    if (!item) return undefined;
    if (step.kind === 'vote') return this.vote(item, step.isYes);
    if (step.kind === 'reassign') return this.reassign(item, step.to);
    Object.assign(item, { priority: step.priority, isPinned: true });
    return void this.retime(item, this.now + step.hours);
  }

  private open(delegate: Item['delegate'], owner: string | null) {
    const { now, fields } = this;
    const clock = {
      openedAt: now,
      due: now + fields.hours,
      pausedAt: this.state === 'open' ? null : now,
      pausedFor: 0,
    };
    this.items.push({
      delegate,
      owner,
      ...clock,
      priority: fields.priority,
      raises: 0,
      isArmed: true,
      isPinned: false,
    });
  }

  private enter(state: string) {
    const isNewStay = this.states.length === 0 || this.isDecided;
    this.states.push(state);
    if (this.isDecided) this.items = [];
    if (isNewStay) {
      this.votes.clear();
      for (const name of BOARD) if (name !== this.fields.excluded) this.open('board', name);
      if (this.fields.isWanted) this.open('handle', null);
    }
    for (const item of this.items) {
      const paused = this.now - (item.pausedAt ?? this.now);
      if (state !== 'open') item.pausedAt ??= this.now;
      else
        Object.assign(item, { due: item.due + paused, pausedFor: item.pausedFor + paused, pausedAt: null });
    }
  }

  private retime(item: Item, due: number) {
    if (due !== item.due && due > (item.pausedAt ?? this.now)) item.isArmed = true;
    item.due = due;
  }

  private edit(changes: Partial<Fields>) {
    const { hours, priority, isWanted, excluded } = Object.assign(this.fields, changes);
    if (!isWanted) this.items = this.items.filter(({ delegate }) => delegate === 'board');
    else if (!this.isDecided && this.items.every(({ delegate }) => delegate === 'board'))
      this.open('handle', null);
    for (const item of this.items) {
      if (item.owner === excluded) item.owner = null;
      if (item.isPinned) continue;
      item.priority = priority + item.raises;
      this.retime(item, item.openedAt + hours + item.pausedFor);
    }
  }

  private wait(hours: number) {
    this.now += hours;
    for (const item of this.items) {
      if (!item.isArmed || item.pausedAt !== null || item.due > this.now) continue;
      Object.assign(item, { isArmed: false, raises: item.raises + 1, priority: item.priority + 1 });
      this.escalations++;
    }
  }

  private reassign(item: Item, to: string) {
    const hasSeat = this.items.some(
      (other) => other !== item && other.delegate === 'board' && other.owner === to,
    );
    if (to === this.fields.excluded || (item.delegate === 'board' && (hasSeat || this.votes.has(to))))
      return 'WorkForbidden';
    item.owner = to;
    return undefined;
  }

  private vote(item: Item, isYes: boolean) {
    if (!item.owner || item.delegate !== 'board') return undefined;
    if (this.state === 'onHold') return 'WorkNotOpen';
    this.votes.set(item.owner, isYes);
    this.items = this.items.filter((other) => other !== item);
    const yes = [...this.votes.values()].filter(Boolean).length;
    const open = this.items.filter(({ delegate }) => delegate === 'board').length;
    if (yes >= QUORUM) this.enter('approved');
    else if (yes + open < QUORUM) this.enter('rejected');
    return undefined;
  }
}
