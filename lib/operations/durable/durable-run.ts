import { newId } from '../../storage/tables/new-id';
import type { RunRow } from '../../storage/tables/run-tables';
import { checkRunItem } from '../../work/run-items';
import type { Data } from '../data';
import type { Assignment, Host, RerunPoint, RunEvent, StepRecord } from '../interpreter/host';
import { Interpreter } from '../interpreter/interpreter';
import { type Kept, openWaits, type RunState, type Task, type Timer, type Wait } from '../interpreter/state';
import type { OperationNode } from '../tree';
import { Decoder } from './encoding/decoder';
import { describeRun, statusOf } from './calls/describe-run';
import { Effects } from './saving/effects';
import { Encoder, type EncodedValue } from './encoding/encoder';
import type { Engine } from './engine';
import type { Run } from './run-types';
import type { Source } from './encoding/source';
import { checkFormat, withFormat } from './encoding/state-format';
import { stepRow } from './encoding/step-detail';
import { toAscii } from './encoding/stored-text';
import { jobOf, waitOfJob } from './working/tickets';

/** An event, or word that one of the run's jobs came due. */
export type QueuedEvent =
  Exclude<RunEvent, { type: 'task' | 'timer' }> | { readonly type: 'due'; readonly job: string };

/** Hosts a stored run from one revision to the next. It only notes its effects; `saveRun` writes them. */
export class DurableRun implements Host {
  readonly durable = true;
  readonly effects = new Effects();
  readonly encoder: Encoder;
  /** Events that wait until the run is resumed, or is in a process that has its operation. */
  mail: QueuedEvent[] = [];
  paused: boolean;
  state!: RunState;
  /** True if the run's state may have changed since its row was read. */
  touched = false;
  /** The data that it came from storage with. */
  storedData: readonly Data[] = [];

  constructor(
    readonly engine: Engine,
    public row: RunRow,
    readonly root: OperationNode | undefined,
    public source: Source,
    readonly known = new Map<unknown, EncodedValue>(),
  ) {
    this.encoder = new Encoder(engine.store.references, known);
    this.paused = row.status === 'paused';
  }

  /** `known` is that of an earlier revision, whose values an outcome may hold. */
  static async open(
    engine: Engine,
    row: RunRow,
    source: Source,
    known?: DurableRun['known'],
  ): Promise<DurableRun> {
    const run = new DurableRun(engine, row, await engine.registry.rootOf(row), source, known);
    const [state, mail = []] = await run
      .decoder()
      .documents([row.id], row.mail === null ? [row.state] : [row.state, row.mail]);
    const { strands, end } = checkFormat(row.id, state as RunState);
    const storedData = [...strands, ...(end ? [end] : [])].map(({ data }) => data);
    return Object.assign(run, { state: state as RunState, mail: mail as QueuedEvent[], storedData });
  }

  interpreter(): Interpreter {
    this.touched = true;
    return new Interpreter(this.root as OperationNode, this.state, this);
  }

  decoder(): Decoder {
    const { store, cache } = this.engine;
    return new Decoder(store, cache, this.source, {
      known: this.known,
      unsaved: this.encoder.newValues,
      tenant: this.row.tenant,
    });
  }

  /** Hands the run the events queued in `mail`, oldest first, if it can take it here and now. */
  async deliver(): Promise<void> {
    if (this.state.end) this.paused = false;
    if (this.paused) return;
    if (!this.root) return void (this.effects.needsWorker = this.mail.length > 0);
    for (const event of this.mail.splice(0)) {
      await (event.type === 'due' ? this.wake(event.job) : this.interpreter().handle(event));
    }
  }

  /** Ends the run at once, with no handler and no undo. */
  kill(data: Data): void {
    const { state } = this;
    for (const wait of openWaits(state)) this.withdraw(wait);
    this.mail = [];
    Object.assign(state, { strands: [], signals: [], expiry: undefined });
    state.end ??= { exit: { type: 'cancel' }, data, written: [] };
  }

  /** The row of its next revision. */
  nextRow(): RunRow {
    const { row, state, encoder, paused } = this;
    const now = this.now();
    const alive = state.strands.length > 0;
    const mail = alive && this.mail.length > 0;
    return {
      ...row,
      status: statusOf(state, { paused, mail }, now),
      revision: row.revision + 1,
      steps: row.steps + this.effects.steps.length,
      state: toAscii(encoder.document(withFormat(state))),
      mail: mail ? toAscii(encoder.document(this.mail)) : null,
      updatedAt: now,
      endedAt: alive ? null : (row.endedAt ?? now),
    };
  }

  describe(): Run {
    return describeRun(this.row, this.state, this.root);
  }

  now(): number {
    return this.engine.now();
  }

  newTicket(): string {
    return newId();
  }

  begin(wait: Task | Timer): void {
    this.effects.begun.set(wait.ticket, wait);
  }

  assign(assignment: Assignment): void {
    checkRunItem(this.engine.store, { ...assignment, tenant: this.row.tenant });
    this.effects.assigned.set(assignment.ticket, assignment);
  }

  withdraw(wait: Wait): void {
    const { begun, assigned, withdrawnJobs, withdrawnWork } = this.effects;
    if (!('ticket' in wait) || begun.delete(wait.ticket) || assigned.delete(wait.ticket)) return;
    if (wait.type === 'work') withdrawnWork.push(wait.ticket);
    else withdrawnJobs.push(jobOf(wait.ticket));
  }

  /** The task's worker watches the run, and finds the task marked as stopping. */
  stop(): void {}

  record(record: StepRecord, rerunPoint: () => RerunPoint | undefined): void {
    const { row, effects, encoder } = this;
    effects.steps.push(stepRow(encoder, row.id, row.steps + effects.steps.length + 1, record, rerunPoint()));
  }

  check(data: Data): void {
    this.encoder.check(data, this.storedData);
  }

  keep(value: object): Kept {
    return this.encoder.keep(this.encoder.document(value));
  }

  fetch<T>(kept: Kept): Promise<T> {
    return this.decoder().kept<T>(this.row.id, kept as string);
  }

  /** A timer fires. A task whose job was used up while the run could not move gets a new one. */
  private async wake(job: string): Promise<void> {
    const wait = waitOfJob(this.state, job);
    if (wait?.type === 'timer') await this.interpreter().handle({ type: 'timer', ticket: wait.ticket });
    else if (wait) this.begin(Object.assign(wait, { ticket: this.newTicket() }));
  }
}
