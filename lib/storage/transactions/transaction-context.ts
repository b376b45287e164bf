import { AsyncLocalStorage } from 'node:async_hooks';
import type { EntityManager } from 'typeorm';
import type { Abort } from './abort';
import { ReadWriteLock } from './read-write-lock';

/** How long after the last scope has closed the context tracking is switched off. */
const IDLE_MILLISECONDS = 20;

const storage = new AsyncLocalStorage<TransactionContext | undefined>();
let openContexts = 0;
let idleTimer: NodeJS.Timeout | undefined;

// Before Node 24 an AsyncLocalStorage slows every promise of the process for as long as it is on.
function switchOffWhenIdle(): void {
  if (idleTimer) return;
  idleTimer = setTimeout(() => {
    idleTimer = undefined;
    if (openContexts === 0) storage.disable();
  }, IDLE_MILLISECONDS);
  idleTimer.unref();
}

function release(): void {
  if (--openContexts === 0) switchOffWhenIdle();
}

const aborted = new FinalizationRegistry(release);

/** The code that holds a turn on a connection. What that code starts takes turns among itself. */
export class TransactionContext {
  open = true;
  /** The manager that saves join, where the scope is a transaction's body. */
  manager: EntityManager | undefined = undefined;
  /** Set while the scope's transaction is put off until its first use. */
  begin: (() => Promise<void>) | undefined = undefined;
  begun: Promise<void> | undefined = undefined;
  /** Its transaction was put off, and is over. Whatever still uses its manager was left behind, and must fail. */
  expired = false;
  abort = TransactionContext.callerAbort();

  constructor(
    readonly connection: object,
    readonly parent: TransactionContext | undefined,
    readonly lock = new ReadWriteLock(),
  ) {
    openContexts++;
  }

  /** The innermost open scope of the running code. */
  static current(): TransactionContext | undefined {
    let context = storage.getStore();
    while (context && !context.open) context = context.parent;
    return context;
  }

  /** That of the transaction which started the running code, even if it has ended. */
  static callerAbort(): Abort | undefined {
    return storage.getStore()?.abort;
  }

  /** Keeps the tracking on for as long as aborted code could still run, so that its statements are known as its own. */
  static trackWhileReachable(abort: Abort): void {
    openContexts++;
    aborted.register(abort, undefined);
  }

  /** Runs code as if no transaction were around it: for work that outlives its caller. */
  static detached<T>(work: () => T): T {
    return storage.getStore() ? storage.run(undefined, work) : work();
  }

  run<T>(work: () => T): T {
    return storage.run(this, work);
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
    let context = storage.getStore();
    while (context && context !== this) context = context.parent;
    return context !== undefined;
  }
}
