export type AfterCommit = () => unknown;

interface Entry {
  readonly undo?: () => void;
  readonly afterCommit?: AfterCommit;
  /** Data that nested work leaves for the work that encloses it. */
  readonly note?: object;
}

export type Control =
  | { readonly verb: 'begin' | 'commit' | 'rollback' }
  | { readonly verb: 'savepoint' | 'release' | 'rollbackTo'; readonly name: string };

const CONTROL =
  /^\s*(BEGIN(?!\s+NOT\b)|START\s+TRANSACTION|COMMIT|ROLLBACK|SAVEPOINT|RELEASE)\b\s*(?:(?:TRANSACTION|WORK)\s+)?(TO\s+)?(?:SAVEPOINT\s+)?["`]?(\w*)/i;

/** What a statement does to the transaction, if anything. */
export function controlOf(sql: string): Control | undefined {
  const match = CONTROL.exec(sql);
  // A begin that has other statements behind it is one of ours, which the journal is told of directly.
  if (!match || /^START TRANSACTION[^;]*; \w/.test(sql)) return undefined;
  const verb = (match[1] as string).toLowerCase();
  const name = (match[3] as string).toLowerCase();
  if (verb === 'savepoint' || verb === 'release') return { verb, name };
  if (verb === 'rollback') return match[2] ? { verb: 'rollbackTo', name } : { verb };
  return { verb: verb === 'commit' ? verb : 'begin' };
}

/**
 * What must happen in memory when one connection's transaction ends. It follows the statements themselves,
 * since TypeORM's events do not tell a savepoint from a commit.
 */
export class Journal {
  /** Hooks whose transaction has committed, for whoever ended it to run. */
  due: AfterCommit[] = [];
  /** How many calls in progress will read the notes. */
  readers = 0;
  private entries: Entry[] = [];
  private savepoints: { name: string; start: number }[] = [];

  constructor(public active: boolean) {}

  get hasEntries(): boolean {
    return this.entries.length > 0;
  }

  /** How many savepoints are open. */
  get depth(): number {
    return this.savepoints.length;
  }

  add(entry: Entry): void {
    this.entries.push(entry);
  }

  get length(): number {
    return this.entries.length;
  }

  notesSince(start: number): object[] {
    if (start >= this.entries.length) return [];
    return this.entries.slice(start).flatMap(({ note }) => (note ? [note] : []));
  }

  takeDue(): AfterCommit[] {
    const { due } = this;
    if (due.length > 0) this.due = [];
    return due;
  }

  apply(control: Control): void {
    if ('name' in control) return this.applyToSavepoint(control.verb, control.name);
    // A transaction that was put off has entries from before its BEGIN.
    if (control.verb === 'begin' && !this.active) return void (this.active = true);
    if (control.verb === 'rollback') this.undoTo(0);
    for (const { afterCommit } of this.entries) if (afterCommit) this.due.push(afterCommit);
    this.entries = [];
    this.savepoints = [];
    this.active = control.verb === 'begin';
  }

  undoTo(start: number): void {
    while (this.entries.length > start) this.entries.pop()?.undo?.();
  }

  private applyToSavepoint(verb: 'savepoint' | 'release' | 'rollbackTo', name: string): void {
    if (verb === 'savepoint') {
      this.savepoints.push({ name, start: this.entries.length });
      return;
    }
    const position = this.savepoints.findLastIndex((savepoint) => savepoint.name === name);
    const savepoint = this.savepoints[position];
    if (!savepoint) return;
    if (verb === 'rollbackTo') this.undoTo(savepoint.start);
    this.savepoints.length = verb === 'release' ? position : position + 1;
  }
}
