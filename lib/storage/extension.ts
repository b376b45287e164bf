import type { Flowstate } from '../flowchart/chart';
import type { TaskEditor } from '../workchart/task-editor';
import type { Task } from '../workchart/task';
import type { Binding } from './binding';
import type { Change, Subject } from './change';

/** A task that a save stored. `before` is undefined for a new one. */
export interface WrittenTask {
  readonly before: Task | undefined;
  readonly after: Task & { readonly id: string };
}

/** How the layers above storage take part in a save. Each method runs inside its transaction. */
export interface Extension {
  /** Whether `afterChange` has anything to do for this class. A class that nothing follows saves faster. */
  follows?(binding: Binding): boolean;
  /** Narrows `follows` to the moves that matter, so that the others stay one statement. */
  followsMove?(from: Flowstate, to: Flowstate): boolean;
  /** After the row, its history and its work are written. */
  afterChange?(change: Change): Promise<void>;
  /** Before work is written. It may still change the ledger. */
  beforeWork?(subject: Subject, editor: TaskEditor): Promise<void>;
  afterWork?(subject: Subject, written: readonly WrittenTask[]): Promise<void>;
}
