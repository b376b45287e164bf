import { AsyncLocalStorage } from 'node:async_hooks';
import type { EntityManager } from 'typeorm';
import type { Abort } from './abort';
import { Turns } from './turns';

/** How long after the last scope has closed the context tracking is switched off. */
const IDLE_MILLISECONDS = 20;

const context = new AsyncLocalStorage<Scope | undefined>();
let openScopes = 0;
let idleTimer: NodeJS.Timeout | undefined;

// Before Node 24 an AsyncLocalStorage slows every promise of the process for as long as it is on.
function switchOffWhenIdle(): void {
  if (idleTimer) return;
  idleTimer = setTimeout(() => {
    idleTimer = undefined;
    if (openScopes === 0) context.disable();
  }, IDLE_MILLISECONDS);
  idleTimer.unref();
}

function release(): void {
  if (--openScopes === 0) switchOffWhenIdle();
}

const aborted = new FinalizationRegistry(release);

/** The code that holds a turn on a connection. What that code starts takes turns among itself. */
export class Scope {
  open = true;
  /** The manager that saves join, where the scope is a transaction's body. */
  manager: EntityManager | undefined = undefined;
  /** Set while the scope's transaction is put off until its first use. */
  begin: (() => Promise<void>) | undefined = undefined;
  begun: Promise<void> | undefined = undefined;
  /** Its transaction was put off, and is over. Whatever still uses its manager was left behind, and must fail. */
  expired = false;
  abort = Scope.callerAbort();

  constructor(
    readonly connection: object,
    readonly parent: Scope | undefined,
    readonly turns = new Turns(),
  ) {
    openScopes++;
  }

  /** The innermost open scope of the running code. */
  static current(): Scope | undefined {
    let scope = context.getStore();
    while (scope && !scope.open) scope = scope.parent;
    return scope;
  }

  /** That of the transaction which started the running code, even if it has ended. */
  static callerAbort(): Abort | undefined {
    return context.getStore()?.abort;
  }

  /** Keeps the tracking on for as long as aborted code could still run, so that its statements are known as its own. */
  static trackWhileReachable(abort: Abort): void {
    openScopes++;
    aborted.register(abort, undefined);
  }

  /** Runs code as if no transaction were around it: for work that outlives its caller. */
  static detached<T>(work: () => T): T {
    return context.getStore() ? context.run(undefined, work) : work();
  }

  run<T>(work: () => T): T {
    return context.run(this, work);
  }

  /** Like `run`, but an abort does not wait for the code. */
  runAbortable<T>(work: () => Promise<T>): Promise<T> {
    return this.abort ? this.abort.race(() => this.run(work)) : this.run(work);
  }

  close(): void {
    if (!this.open) return;
    this.open = false;
    release();
  }

  /** Begins a transaction that was put off. */
  wake(): Promise<void> | undefined {
    return this.begin && (this.begun ??= this.begin());
  }

  enclosesCaller(): boolean {
    let scope = context.getStore();
    while (scope && scope !== this) scope = scope.parent;
    return scope !== undefined;
  }
}
