import type { ReadContext } from '../context';
import { type Data, merge, NOTHING, omit, pick } from '../data';
import type { Failure } from '../failure';
import { childPath, type Node, type OperationNode } from '../tree';
import type { Host, RerunPoint, StepRecord, StepStatus } from './host';
import { exitWith, type Instruction, SUSPEND } from './instructions';
import { requireNode, type InterpreterContext } from './interpreter-context';
import { type Frame, MAIN, newStrand, type Strand, type Task, type Wait } from './state';

export function depsOf(owner: OperationNode, overrides: object | undefined): object {
  return overrides ? { ...owner.deps, ...overrides } : (owner.deps ?? NOTHING);
}

/** A strand at its innermost node: what a node's behaviour works with. `Memo` is what it keeps in its frame. */
export class Cursor<N extends Node = Node, Memo = unknown> {
  readonly frame: Frame;
  readonly node: N;
  readonly host: Host;
  private readonly owner: OperationNode;

  constructor(
    readonly context: InterpreterContext,
    readonly strand: Strand,
  ) {
    this.frame = strand.frames.at(-1) as Frame;
    const { node, owner } = requireNode(context.root, this.frame.path, this.frame.name);
    this.node = node as N;
    this.owner = owner;
    this.host = context.host;
  }

  get memo(): Memo {
    return this.frame.memo as Memo;
  }

  set memo(memo: Memo) {
    this.frame.memo = memo;
  }

  get readContext(): ReadContext {
    return { data: this.strand.data, deps: depsOf(this.owner, this.host.deps) };
  }

  /** Goes into a child. `visit` tells the rounds of a loop apart. */
  descend(index: number, visit = index): Extract<Instruction, { to: 'visit' }> {
    return { to: 'visit', path: childPath(this.frame.path, index), key: `${this.frame.key}/${visit}` };
  }

  /** Starts a strand of its own, which begins with `instruction`. */
  spawn(instruction: Instruction, traits: Partial<Strand>): void {
    const { state, readyQueue } = this.context;
    const { data, scratch, detached } = this.strand;
    const strand = {
      ...newStrand(state.nextStrand++, data),
      scratch,
      ...(detached && { detached }),
      ...traits,
    };
    state.strands.push(strand);
    if (strand.parent !== undefined) this.strand.branches++;
    readyQueue.push({ strand, instruction });
  }

  waitOn(wait: Wait): Instruction {
    this.strand.wait = wait;
    return SUSPEND;
  }

  startTask(task: Partial<Task> = {}): Instruction {
    const { path, key } = this.frame;
    const first = { role: 'step', path, key, attempt: 1, errors: 0, dueAt: this.host.now() } as const;
    const started: Task = { type: 'task', ...first, ...task, ticket: this.host.newTicket() };
    this.host.begin(started);
    return this.waitOn(started);
  }

  /** Sets fields, and lets go of the scratch fields of the step before. */
  write(changes: Data): void {
    const { strand, node } = this;
    const fields = Object.keys(changes);
    strand.data = merge(omit(strand.data, strand.scratch), changes);
    strand.scratch = node.scratch === true ? fields : [...(node.scratch ?? [])];
    for (const field of fields) if (!strand.written.includes(field)) strand.written.push(field);
  }

  /** Ends a step with success. */
  complete(changes: Data = NOTHING): Instruction {
    const { scratch } = this.node;
    const left = this.node.undo && merge(this.strand.data, changes);
    this.record('completed', { changes: scratch === true ? NOTHING : omit(changes, scratch ?? []) });
    this.write(changes);
    return { to: 'leave', left, undoable: true };
  }

  fail(failure: Failure): Instruction {
    this.record('failed', { error: failure });
    return exitWith({ type: 'failure', failure });
  }

  record(status: StepStatus, extra: Partial<StepRecord> = {}): void {
    const { frame, strand, host } = this;
    const record = {
      step: frame.name,
      kind: frame.kind,
      path: frame.path,
      status,
      attempts: frame.attempts ?? (status === 'skipped' ? 0 : 1),
      startedAt: frame.startedAt,
      endedAt: host.now(),
      before: omit(strand.data, strand.scratch),
      changes: NOTHING,
      ...extra,
    };
    host.record(record, () => (extra.kind ? undefined : this.rerunPoint()));
  }

  rerunPoint(): RerunPoint | undefined {
    const main = this.context.state.strands[0];
    const top = main?.frames.at(-1);
    if (main?.id !== MAIN || !top || this.strand.detached) return undefined;
    return {
      frames: [...main.frames.slice(0, -1), { ...top, memo: undefined }],
      data: omit(main.data, main.scratch),
    };
  }
}

/** What a strand has set, without its scratch fields. */
export function changesOf({ data, written, scratch }: Strand): Data {
  return omit(pick(data, written), scratch);
}
