import type { Data } from '../../data';
import type { Host, RunEvent, StepRecord } from '../host';
import { Interpreter } from '../interpreter';
import { setLongTimeout } from '../long-timeout';
import type { Instruction } from '../instructions';
import { perform, type TaskEnvironment } from '../perform';
import { findTask, type Kept, newState, type RunState, type Task, type Timer, type Wait } from '../state';

export type RunEnd = NonNullable<RunState['end']>;

/** Hosts a run that lives only as long as this process: tasks are promises, and timers are timeouts. */
export class MemoryRun implements Host {
  readonly durable = false;
  readonly deps: object | undefined;
  readonly state: RunState;
  readonly records: StepRecord[] = [];
  private readonly interpreter: Interpreter;
  private readonly events: RunEvent[] = [];
  private readonly asked = new Map<string, Task | Timer>();
  private readonly underWay = new Map<string, () => void>();
  private tickets = 0;
  private wake: (() => void) | undefined;

  constructor(
    private readonly environment: TaskEnvironment,
    data: Data,
  ) {
    this.deps = environment.deps;
    this.state = newState(data);
    this.interpreter = new Interpreter(environment.root, this.state, this);
  }

  /** Resolves when the main strand ends. Detached strands go on. */
  async run(from?: Instruction, signal?: AbortSignal): Promise<RunEnd> {
    const cancel = (): void => this.post({ type: 'cancel' });
    signal?.addEventListener('abort', cancel);
    try {
      await this.interpreter.start({ from });
      if (signal?.aborted) await this.interpreter.handle({ type: 'cancel' });
      await this.pump(() => this.state.end !== undefined);
    } finally {
      signal?.removeEventListener('abort', cancel);
    }
    const { strands } = this.state;
    if (strands.length > 0)
      this.pump(() => strands.length === 0).catch((error: Error) => process.emitWarning(error));
    return this.state.end as RunEnd;
  }

  now(): number {
    return this.environment.now();
  }

  newTicket(): string {
    return String(++this.tickets);
  }

  begin(wait: Task | Timer): void {
    this.asked.set(wait.ticket, wait);
  }

  assign(): never {
    throw new Error('Only a durable run assigns work.');
  }

  withdraw(wait: Wait): void {
    if (!('ticket' in wait)) return;
    this.asked.delete(wait.ticket);
    this.underWay.get(wait.ticket)?.();
    this.underWay.delete(wait.ticket);
  }

  stop(task: Task): void {
    this.underWay.get(task.ticket)?.();
  }

  record(record: StepRecord): void {
    this.records.push(record);
    // Nobody is left to be told.
    if (this.state.end && record.error?.cause instanceof Error) process.emitWarning(record.error.cause);
  }

  check(): void {}

  keep(value: object): Kept {
    return value;
  }

  fetch<T>(kept: Kept): T {
    return kept as T;
  }

  private post(event: RunEvent): void {
    this.events.push(event);
    this.wake?.();
  }

  private async pump(done: () => boolean): Promise<void> {
    for (;;) {
      for (const wait of this.asked.values()) this.launch(wait);
      this.asked.clear();
      if (done()) return;
      if (this.events.length === 0) await new Promise<void>((resolve) => (this.wake = resolve));
      const event = this.events.shift() as RunEvent;
      if ('ticket' in event) this.underWay.delete(event.ticket);
      await this.interpreter.handle(event);
    }
  }

  private launch(wait: Task | Timer): void {
    const { ticket } = wait;
    const delay = (wait.type === 'timer' ? wait.until : wait.dueAt) - this.now();
    if (wait.type === 'timer')
      this.underWay.set(
        ticket,
        setLongTimeout(delay, () => this.post({ type: 'timer', ticket })),
      );
    else if (delay <= 0) this.attempt(wait);
    else {
      const cancel = setLongTimeout(delay, () => this.attempt(wait));
      this.underWay.set(ticket, () => {
        cancel();
        if (wait.stopping) this.attempt(wait);
      });
    }
  }

  private attempt(task: Task): void {
    const { ticket } = task;
    const found = findTask(this.state, ticket);
    if (!found) return;
    if (task.stopping)
      return this.post({ type: 'task', ticket, outcome: { type: 'stopped', startedAt: this.now() } });
    const { outcome, abort } = perform(this.environment, task, found.strand.data);
    this.underWay.set(ticket, abort);
    void outcome.then((outcome) => this.post({ type: 'task', ticket, outcome }));
  }
}
